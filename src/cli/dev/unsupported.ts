/** Something that only `wrangler dev` can do. The message names it, to follow "cannot honour". */
export class Unsupported extends Error {}
