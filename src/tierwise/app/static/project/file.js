// The project file: the project as it stands, whether or not it is finished.

import { ask, download, encoded, MOST_BYTES, refusal } from "../api.js";
import { get, history, replace, resume } from "./store.js";

export function saveProject() {
  const { tierwise_project, ...rest } = get(); // the version goes first, where readers look for it
  const file = new Blob([`${JSON.stringify({ tierwise_project, ...rest })}\n`], { type: "application/json" });
  download(file, "project.tierwise.json");
  if (file.size > MOST_BYTES) {
    const remedy = "Remove a scenario or some products, and save it again.";
    throw refusal("", `The project is over ${MOST_BYTES / 1e6} MB, so only the command line can open it. ${remedy}`);
  }
}

export async function openProject(file) {
  const { project } = await ask("project", { file: await encoded(file) });
  const before = { project: get(), ...history() };
  const screen = project.page?.screen ?? (project.catalog && project.market ? "work" : "start");
  try {
    replace({ ...project, page: { ...project.page, screen } });
  } catch {
    resume(before);
    throw refusal("", `${file.name} has been edited so that the page cannot show it. Open the file as it was saved.`);
  }
}
