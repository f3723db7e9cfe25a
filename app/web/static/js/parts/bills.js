// What a plant's bills of material say about its products.

/** Only a component with no demand of its own may go without a cost of being late. */
export const isSold = (product) => product.backorder_cost != null;

export const billOf = (product) => Object.entries(product.components ?? {});
