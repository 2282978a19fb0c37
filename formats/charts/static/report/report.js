// The report's chart: the whole schedule, or the plans before and after one disruption.

import { byId, counted, fill } from "../base/dom.js";
import { Gantt } from "../gantt/gantt.js";
import { Scene } from "../gantt/scene.js";
import { Times } from "../base/times.js";
import { Track } from "../gantt/track.js";

const report = JSON.parse(byId("data").textContent);
const reportTimes = new Times(report.shop.calendar);
const past = Scene.pastOf(report);
const gantt = new Gantt(byId("gantt"), byId("zoom"), report.shop, reportTimes, (choice) => gantt.choose(choice));

function showWhole() {
  byId("comparison").hidden = true;
  gantt.show(Scene.ofResult(report));
}

function showDisruption(number) {
  const [before, after] = report.plans.slice(number, number + 2);
  const previous = new Track(before.operations.filter((row) => row[4] > after.at));
  const finish = reportTimes.planShift(before, after);
  const words = `${report.disruptions[number]}. Finish ${finish}, ${counted(after.moved, "operation")} moved.`;
  fill(byId("comparison-text"), words);
  byId("comparison").hidden = false;
  gantt.show(Scene.asOf(after.at, past, after.operations, { previous, nowLabel: reportTimes.brief(after.at) }));
  byId("schedule").scrollIntoView({ block: "nearest" });
}

for (const button of document.querySelectorAll("[data-disruption]")) {
  button.addEventListener("click", () => showDisruption(Number(button.dataset.disruption)));
}
byId("whole").addEventListener("click", showWhole);
byId("print").addEventListener("click", () => print());
showWhole();
