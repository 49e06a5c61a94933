// Calls to the server, and files on their way to and from it.

export const MOST_BYTES = 23e6; // grows by a third in Base64, and the server takes 32 MB

/** Bad input, or no server. Each problem has a `field` and a `message`. */
export class Refusal extends Error {
  constructor(problems) {
    super(problems[0].message);
    this.problems = problems;
  }
}

export const refusal = (field, message) => new Refusal([{ field, message }]);
export const notRunning = () => refusal("", "Tierwise is no longer running. Start it again; your work is kept.");

export async function post(route, body, signal) {
  const headers = { "Content-Type": "application/json" };
  let response;
  try {
    response = await fetch(`/api/${route}`, { method: "POST", headers, body: JSON.stringify(body), signal });
  } catch (error) {
    if (signal?.aborted) throw error;
    throw notRunning();
  }
  if (!response.ok) throw new Refusal((await response.json()).problems);
  return response;
}

export const ask = async (route, body, signal) => (await post(route, body, signal)).json();

export function encoded(file) {
  return new Promise((resolve, reject) => {
    const refuse = (message) => reject(refusal("file", `${file.name} ${message}`));
    if (file.size > MOST_BYTES) return refuse(`is over ${MOST_BYTES / 1e6} MB. Use the command line for it.`);
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: reader.result.split(";base64,")[1] ?? "" });
    reader.onerror = () => refuse("cannot be read. Choose it again.");
    reader.readAsDataURL(file);
  });
}

export function download(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
