// The earlier plan that is laid under the chart.

import { Track } from "../charts/gantt/track.js";
import { toast } from "../parts/widgets.js";
import { get } from "../parts/requests.js";
import { planCost } from "./timeline.js";

export class PreviousPlan {
  /** The timeline's entry for the plan whose predecessor is wanted, and once it has come, that one's bars. */
  plan = null;
  track = null;
  #followsLatest = false;

  constructor(store, onChange) {
    this.store = store;
    this.onChange = onChange;
  }

  get caption() {
    const { times } = this.store;
    return `Underneath: the plan as it was before ${times.instant(this.plan.at)}. ${planCost(this.plan, times)}.`;
  }

  toggle(plan) {
    this.#followsLatest = plan !== this.plan && plan === this.store.plans.at(-1);
    this.#lay(plan === this.plan ? null : plan);
  }

  /** Whoever looks at the latest change goes on seeing the latest. */
  keepUp() {
    const latest = this.store.plans.at(-1);
    if (this.#followsLatest && latest?.before && latest !== this.plan) this.#lay(latest);
  }

  async #lay(plan) {
    this.plan = plan;
    let rows = [];
    try {
      if (plan) rows = await get("page/plan", { serial: plan.before.serial });
      if (plan?.moved > 0 && rows.length === 0) throw new Error("Only the latest plans are kept in full.");
    } catch (error) {
      toast(error.message, true);
      if (plan === this.plan) [this.plan, this.#followsLatest] = [null, false];
    }
    if (this.plan && plan !== this.plan) return;
    this.track = this.plan && new Track(rows.filter((row) => row[4] > plan.at));
    this.onChange();
  }
}
