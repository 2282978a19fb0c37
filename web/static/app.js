// The dashboard's entry.

import { Dashboard } from "./dashboard/dashboard.js";
import { watchShop } from "./live/watch.js";

export let dashboard = null;

watchShop((store) => (dashboard = new Dashboard(store)));
