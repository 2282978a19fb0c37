// The page's entry: it follows the shop's stream, and keeps the dashboard up to date.

import { Dashboard } from "./dashboard/dashboard.js";
import { follow } from "./parts/requests.js";
import { StatusBar } from "./live/status-bar.js";
import { Store } from "./live/store.js";

const statusBar = new StatusBar();
let store = null;
export let dashboard = null;

const HANDLERS = {
  shop({ run, shop }) {
    if (store === null) {
      store = new Store(run, shop);
      dashboard = new Dashboard(store);
    } else if (JSON.stringify(shop) !== JSON.stringify(store.shop)) location.reload();
    else if (run !== store.run) store.begin(run);
  },
  history: (history) => store.takeHistory(history),
  present(present) {
    store.takePresent(present);
    store.connected = true;
    statusBar.show(store);
    statusBar.showClock(store);
    dashboard.show();
  },
};

follow(
  "page/stream",
  () => (store ? { run: store.run, after: store.serial } : {}),
  (kind, data) => HANDLERS[kind](data),
  (status) => {
    if (store) store.connected = false;
    statusBar.showBreak(status);
  },
);

setInterval(() => {
  if (!store?.present || document.hidden) return;
  statusBar.showClock(store);
  dashboard.gantt.tick();
}, 100);
