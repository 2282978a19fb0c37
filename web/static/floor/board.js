// The board for a wall display. It only shows: nothing on it sends an event.

import { showFigures } from "../live/figures.js";
import { watchShop } from "../live/watch.js";
import { byId, patch } from "../parts/patch.js";
import { tilesOf } from "./tiles.js";

const SMALLEST = 11; // pixels

/** Nobody scrolls a wall, so the type is as large as lets every machine be seen. */
function fitToScreen() {
  const { style } = document.querySelector("main");
  let size = Math.round(Math.max(innerWidth / 70, 14));
  do style.fontSize = `${size}px`;
  while (innerWidth > 900 && document.documentElement.scrollHeight > innerHeight && --size >= SMALLEST);
}

watchShop(
  (store) => ({
    show() {
      showFigures(store, { withGap: false });
      patch(byId("board"), tilesOf(store));
      fitToScreen();
    },
  }),
  { recent: true },
);
addEventListener("resize", fitToScreen);
