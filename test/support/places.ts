/** Every place in a box, with x changing fastest. */
export function* places([width = 1, height = 1, depth = 1]: readonly number[]) {
  for (let z = 0; z < depth; z++)
    for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) yield { x, y, z };
}
