// Requests to the shop, and the stream of its changes.

const TOKEN = new URLSearchParams(location.search).get("token") ?? "";
const SILENCE = 7000; // the server speaks every two seconds
const LONGEST_WAIT = 4000;

/** `status` is the HTTP status, or 0 if no answer came. */
export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

async function request(path, query, { headers, ...options } = {}) {
  const unreachable = () => {
    throw new Refusal("The shop cannot be reached. It is safe to try again.", 0);
  };
  const sent = { ...options, headers: { Authorization: `Bearer ${TOKEN}`, ...headers } };
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, sent).catch(unreachable);
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: `The server answered ${response.status}.` }));
  throw new Refusal(error, response.status);
}

export async function get(path, query) {
  return (await request(path, query)).json();
}

/** The address of another page of this server, with the token. */
export function pageAddress(path, query = {}) {
  return `./${path}?${new URLSearchParams({ ...query, token: TOKEN })}`;
}

/** Aborting the `signal` also stops the server's work. */
export async function post(path, body, { headers, signal } = {}) {
  const options = { method: "POST", signal, body: JSON.stringify(body), headers: { "Content-Type": "application/json", ...headers } };
  return (await request(path, {}, options)).json();
}

export async function upload(path, query, file) {
  return (await request(path, query, { method: "POST", body: file })).json();
}

const unanswered = new Map();

/** An event whose outcome is unknown keeps its key, so that sending it again cannot apply it twice. */
export async function send(event) {
  const text = JSON.stringify(event);
  if (!unanswered.has(text)) unanswered.set(text, crypto.getRandomValues(new Uint32Array(4)).join("-"));
  try {
    const answer = await post("api/events", event, { headers: { "Idempotency-Key": unanswered.get(text) } });
    unanswered.delete(text);
    return answer;
  } catch (error) {
    if (error.status >= 400 && error.status < 500) unanswered.delete(text);
    throw error;
  }
}

/** Follow the server-sent events at `path` whenever the page can be seen. `position` says where to go on from after a break. */
export async function follow(path, position, onMessage, onBreak) {
  let wait = 250;
  for (;;) {
    while (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
    try {
      for await (const [kind, data] of messages(path, position())) {
        wait = 250;
        onMessage(kind, data);
      }
      onBreak(0);
    } catch (error) {
      if (!(error instanceof Refusal)) console.error(error);
      onBreak(error.status ?? 0);
    }
    await new Promise((resolve) => setTimeout(resolve, wait));
    wait = Math.min(2 * wait, LONGEST_WAIT);
  }
}

/** Ends when the connection does, or falls silent. EventSource could do neither that nor send the token's header. */
async function* messages(path, query) {
  const connection = new AbortController();
  const unlessSilent = (promise) => {
    const timer = setTimeout(() => connection.abort(), SILENCE);
    return promise.finally(() => clearTimeout(timer));
  };
  try {
    const response = await unlessSilent(request(path, query, { signal: connection.signal }));
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let [kind, rest] = ["", ""];
    for (;;) {
      const { value, done } = await unlessSilent(reader.read()).catch(() => ({ done: true }));
      if (done || document.hidden) return;
      const lines = value.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop();
      for (const line of lines) {
        if (line.startsWith("event: ")) kind = line.slice("event: ".length);
        else if (line.startsWith("data: ")) yield [kind, JSON.parse(line.slice("data: ".length))];
      }
    }
  } finally {
    connection.abort();
  }
}
