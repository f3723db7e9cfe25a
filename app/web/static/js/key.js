// The API key lasts as long as the tab. It is never a cookie, so no other site can have it sent.

// Services under different paths of one site share the storage.
const ITEM = `lotwise-key ${location.pathname}`;

export const storedKey = {
  get: () => sessionStorage.getItem(ITEM),
  set: (key) => sessionStorage.setItem(ITEM, key),
  forget: () => sessionStorage.removeItem(ITEM),
};
