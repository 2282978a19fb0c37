// A plan's figures, in a planner's words. For each of them, less is better.

export const FIGURES = [
  { key: "late", title: "Late orders", show: (count) => count.toLocaleString("en"), change: (by) => `${by > 0 ? "+" : "−"}${Math.abs(by)}` },
  { key: "lateness", title: "Lateness in all" },
  { key: "finish", title: "Everything is done", show: (at, times) => times.instant(at) },
  { key: "leadTime", title: "Mean time through" },
  { key: "changeovers", title: "Spent on changeovers" },
].map((figure) => ({ show: (length, times) => times.duration(length), change: (by, times) => times.change(by), ...figure }));
