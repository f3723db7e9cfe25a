// Signing in and out.

import { api } from "./api.js";
import { storedKey } from "./key.js";
import { card, el, fill, heading, note } from "./parts/dom.js";
import { button, field, form } from "./parts/forms.js";
import { infoMessage } from "./parts/messages.js";

const account = document.getElementById("account");

function signOut() {
  storedKey.forget();
  // Loading the page anew also drops whatever the views remember.
  location.reload();
}

/** Shows whose key is in use. Fails with status 401 if a key is needed. */
export async function checkAccess() {
  const { key_name: name, read_only: readOnly } = await api.access();
  fill(account, name && [
    el("span", { class: "note" }, readOnly ? `${name} (read-only)` : name),
    button("Sign out", signOut),
  ]);
}

export function signInView(onSignedIn) {
  const wasSignedIn = Boolean(storedKey.get());
  storedKey.forget();
  fill(account);
  const input = el("input", { type: "password", required: true, autocomplete: "current-password" });

  async function signIn() {
    const key = input.value.trim();
    // Other characters cannot be sent in a header.
    if (!/^[!-~]+$/.test(key)) throw new Error("This is not a key. Paste it with nothing around it.");
    await api.access(key);
    storedKey.set(key);
    await onSignedIn();
  }

  return [
    heading("Sign in"),
    wasSignedIn && infoMessage("Your key no longer works. It may have been revoked."),
    card("Your key",
      form("Sign in", signIn, field("API key", input)),
      note("It is kept until you close this tab. Whoever runs Lotwise can make you one with ",
        el("code", {}, "lotwise keys create NAME"), ".")),
  ];
}
