// Keeps the project and its last steps in this browser. Each tab has a record, and a new tab begins with the latest.

import { get, history, subscribe } from "./store.js";

const RECORDS = "projects";
const MOST_RECORDS = 8;
const KEPT_STEPS = 20;
const QUICK = 15; // milliseconds that a write may hold up a keystroke; a slower one waits for a pause
const PAUSE = 1000;

let database;
let tab;
let timer;
let slow = false;

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
const records = (mode) => database.transaction(RECORDS, mode).objectStore(RECORDS);

/** What was kept, if anything. Throws where the browser allows no storage. */
export async function kept() {
  const opening = indexedDB.open("tierwise", 1);
  opening.onupgradeneeded = () =>
    opening.result.createObjectStore(RECORDS, { keyPath: "tab" }).createIndex("time", "time");
  database = await done(opening);
  sessionStorage.tab ??= crypto.randomUUID();
  tab = sessionStorage.tab;
  const tabs = await done(records().index("time").getAllKeys());
  for (const old of tabs.slice(0, -MOST_RECORDS)) if (old !== tab) records("readwrite").delete(old);
  return tabs.length ? done(records().get(tabs.includes(tab) ? tab : tabs.at(-1))) : undefined;
}

/** Writes after every change from now on. `report` is told after each whether it worked. */
export function keep(report) {
  function write() {
    clearTimeout(timer);
    timer = undefined;
    const started = performance.now();
    try {
      const store = records("readwrite");
      store.put({ tab, time: Date.now(), project: get(), past: history().past.slice(-KEPT_STEPS), future: [] });
      store.transaction.oncomplete = () => report(true);
      store.transaction.onabort = () => report(false);
      store.transaction.commit();
    } catch {
      report(false);
    }
    slow = performance.now() - started > QUICK;
  }

  subscribe(() => {
    if (!slow) return write();
    clearTimeout(timer);
    timer = setTimeout(write, PAUSE);
  });
  addEventListener("beforeunload", () => timer && write());
  document.addEventListener("visibilitychange", () => timer && write());
}

export const forget = () => database && done(records("readwrite").clear());
