// The second step: machines, changeovers and working hours, in forms. Each change is saved as it is made.

import { byId, counted, html } from "../charts/base/dom.js";
import { patch } from "../parts/patch.js";
import { field, note, table } from "../parts/widgets.js";
import { act, actionButton, card, nextButton, resetFields } from "./actions.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const FIRST_SHIFT = { days: DAYS.slice(0, 5), from: "06:00", to: "14:00" };

let shifts = [];

export function showShop({ shop }) {
  shifts = shop.shifts.map((shift) => ({ ...shift, days: daysOf(shift.days ?? "mon-sun") }));
  patch(byId("shop"), html("div", { class: "columns even" }, stagesCard(shop), hoursCard(shop)), nextButton("plan", "Next: plan"));
  resetFields(byId("shop"));
}

function stagesCard({ stages, unit, families }) {
  const input = (stage, name, value, more) => html("input", { type: "number", name, value, "data-stage": stage.name, required: true, ...more });
  const rows = stages.map((stage) => [
    [stage.name, html("p", { class: "note" }, stage.machines.slice(0, 6).join(", "), stage.machines.length > 6 && ", …")],
    input(stage, "machines", stage.machines.length, { min: 1, "aria-label": `Machines at ${stage.name}` }),
    [
      input(stage, "changeover", stage.changeover, { min: 0, step: "any", "aria-label": `Changeover at ${stage.name}` }),
      stage.pairs > 0 && note(`and ${counted(stage.pairs, "pair")} with times of their own`),
    ],
  ]);
  const advice = families > 0 ? `A changeover is spent when a machine goes from one of the ${families} families to another.` : "A changeover is spent when the family changes, and these orders have none. Under Files, say which column holds it.";
  return card("Machines", html("div", { class: "rows" }, table(["Stage", "Machines", `Changeover, in ${unit}s`], rows)), note(advice));
}

function hoursCard({ start }) {
  const begins = field("The plan begins", html("input", { type: "datetime-local", name: "start", value: start }));
  const rows = shifts.map((shift, place) => [
    html("div", { class: "segmented days", role: "group", "aria-label": `Days of shift ${place + 1}` }, DAYS.map((day) => dayButton(day, place))),
    ...["from", "to"].map((name) => html("input", { type: "time", name, value: shift[name].replace("24:00", "00:00"), "data-shift": place, required: true, "aria-label": `Shift ${place + 1}, ${name}` })),
    actionButton("✕", "shifts", { shifts: shifts.toSpliced(place, 1) }, { class: "close", "aria-label": `Remove shift ${place + 1}` }),
  ]);
  const last = shifts.at(-1);
  const next = last ? { ...last, from: last.to.replace("24:00", "00:00"), to: eightHoursAfter(last.to) } : FIRST_SHIFT;
  return card(
    "Working hours",
    html("div", { class: "row" }, begins, actionButton("Add a shift", "shifts", { shifts: [...shifts, next] }, { disabled: !start })),
    rows.length > 0 ? html("div", { class: "rows" }, table(["Days", "From", "To", ""], rows)) : note(start ? "With no shifts, the machines work around the clock." : "Say when the plan begins, to work with dates and shifts."),
  );
}

function dayButton(day, place) {
  const worked = shifts[place].days.includes(day);
  const days = DAYS.filter((each) => (each === day ? !worked : shifts[place].days.includes(each)));
  const changed = days.length > 0 ? shifts.with(place, { ...shifts[place], days }) : shifts.toSpliced(place, 1);
  return actionButton(day[0].toUpperCase() + day.slice(1), "shifts", { shifts: changed }, { "aria-pressed": String(worked) });
}

/** A scenario writes days as a list, or as text such as "mon-wed,fri". */
function daysOf(written) {
  return [written].flat().join().split(",").flatMap((range) => {
    const [first, last = first] = range.trim().split("-").map((day) => DAYS.indexOf(day));
    return DAYS.slice(first, last + 1);
  });
}

function eightHoursAfter(time) {
  return `${String((Number(time.slice(0, 2)) + 8) % 24).padStart(2, "0")}${time.slice(2)}`;
}

// A date or a time is saved when its field is left: "change" comes for each part of it that is typed.
byId("shop").addEventListener("focusout", ({ target }) => {
  if (!target.matches("[type=time], [type=datetime-local]") || !target.value || target.value === target.defaultValue) return;
  const place = Number(target.dataset.shift);
  if (target.name === "start") act("correct", { flags: [["start", target.value]] });
  else act("shifts", { shifts: shifts.with(place, { ...shifts[place], [target.name]: target.value }) });
});

byId("shop").addEventListener("change", ({ target }) => {
  if (target.dataset.stage === undefined || !target.reportValidity()) return;
  const settings = Object.fromEntries([...target.closest("tr").querySelectorAll("input")].map((input) => [input.name, input.valueAsNumber]));
  act("stage", { stage: target.dataset.stage, settings });
});
