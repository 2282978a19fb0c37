// What every page of a live shop begins with: it follows the shop's stream, and keeps a store and the status bar current.

import { follow } from "../parts/requests.js";
import { StatusBar } from "./status-bar.js";
import { Store } from "./store.js";

/**
 * `makePage(store)` is called once the present is known. The page's `show()` is called after each change, and its
 * `tick()`, if it has one, ten times a second. With `recent`, the store gets only the last part of the history.
 */
export function watchShop(makePage, { recent = false } = {}) {
  const [store, statusBar] = [new Store(), new StatusBar()];
  let page = null;
  const handlers = {
    shop(described) {
      store.connected = false; // until the present that goes with it has come
      store.takeShop(described);
    },
    history: (history) => store.takeHistory(history),
    present(present) {
      store.takePresent(present);
      store.connected = true;
      statusBar.show(store);
      document.querySelector("main").hidden = false;
      (page ??= makePage(store)).show();
    },
  };
  follow(
    "page/stream",
    () => ({ ...(store.run && { run: store.run, after: store.serial }), ...(recent && { recent }) }),
    (kind, data) => handlers[kind](data),
    (status) => {
      store.connected = false;
      statusBar.showBreak(status);
    },
  );
  setInterval(() => {
    if (!store.connected || document.hidden) return;
    statusBar.showClock(store);
    page.tick?.();
  }, 100);
}
