/** Builds the keys of one kind of record. A step asks for the same key many times, and a new string must be hashed anew. */
export function keyMaker(make: (name: string) => string): (name: string) => string {
  let lastName: string | undefined;
  let lastKey = '';
  return (name) => {
    if (name !== lastName) {
      lastName = name;
      lastKey = make(name);
    }
    return lastKey;
  };
}
