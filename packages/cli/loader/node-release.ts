/** What the loader must do differently on some releases of Node. */

const RELEASE = process.versions.node.split('.').map(Number);

function isAtLeast(...wanted: number[]): boolean {
  const differing = wanted.findIndex((part, at) => part !== RELEASE[at]);
  return differing < 0 || RELEASE[differing]! > wanted[differing]!;
}

/** Older releases have `registerHooks` too, but in many of them it breaks CommonJS. */
export const DEPRECATES_REGISTER = isAtLeast(25, 9);

/** Older releases report a cycle if `require` meets a module that an import is still to run. */
export const CAN_REQUIRE_LINKED_MODULES =
  isAtLeast(24, 3) ||
  (isAtLeast(22, 17) && !isAtLeast(23)) ||
  (isAtLeast(20, 19, 5) && !isAtLeast(21));
