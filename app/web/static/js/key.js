// The API key lasts as long as the tab. It is never a cookie, so no other site can have it sent.

const ITEM = "lotwise-key";

export const storedKey = {
  get: () => sessionStorage.getItem(ITEM),
  set: (key) => sessionStorage.setItem(ITEM, key),
  forget: () => sessionStorage.removeItem(ITEM),
};
