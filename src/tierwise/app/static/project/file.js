// The project file: the project as it stands, whether or not it is finished.

import { ask, download, encoded, MOST_BYTES, Refusal, refusal } from "../api.js";
import { hasEvidence, isOutOfDate, upToDate } from "./origin.js";
import { givenName, startProject } from "./storage.js";
import { amend, get } from "./store.js";

const ENDING = ".tierwise.json";

/** The command line takes the market as it is saved, so that must follow the last edit first, if it can. */
async function catchUp() {
  // Advice needs no market, and without a guess or evidence the books seldom give one.
  const isOpen = !get("market.valuation") && get("books.elasticity") == null && !hasEvidence();
  if (get("page.view") === "advice" && isOpen) return;
  try {
    while (isOutOfDate()) {
      const before = get();
      const values = await upToDate();
      if (before === get()) return amend(values);
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}

export async function saveProject() {
  await catchUp();
  const { tierwise_project, ...rest } = get(); // the version goes first, where readers look for it
  const file = new Blob([`${JSON.stringify({ tierwise_project, ...rest })}\n`], { type: "application/json" });
  download(file, (givenName() ?? "project") + ENDING);
  if (file.size > MOST_BYTES) {
    const remedy = "Remove a scenario or some products, and save it again.";
    throw refusal("", `The project is over ${MOST_BYTES / 1e6} MB, so only the command line can open it. ${remedy}`);
  }
}

export async function openProject(file) {
  const { project } = await ask("project", { file: await encoded(file) });
  const screen = project.page?.screen ?? (project.catalog && project.market ? "work" : "start");
  const name = file.name.replace(/(\.tierwise)?\.json$/i, "");
  try {
    startProject({ ...project, page: { ...project.page, screen } }, name === "project" ? undefined : name);
  } catch {
    throw refusal("", `${file.name} has been edited so that the page cannot show it. Open the file as it was saved.`);
  }
}
