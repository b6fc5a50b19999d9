/** Stands for a record that exists in the store, and has not been read yet. */
export const UNLOADED = Symbol('unloaded');

/** A partition's own records: all keys, and the values read so far. A key's folder is what precedes its last `/`. */
export class OwnedRecords {
  private readonly values = new Map<string, unknown>();
  private readonly folders = new Map<string, Set<string>>();

  constructor(keys: Iterable<string>) {
    for (const key of keys) this.set(key, UNLOADED);
  }

  get(key: string): unknown {
    return this.values.get(key);
  }

  set(key: string, value: unknown): void {
    const size = this.values.size;
    if (value === undefined) this.values.delete(key);
    else this.values.set(key, value);
    if (this.values.size === size) return;
    const cut = key.lastIndexOf('/');
    const folder = key.slice(0, cut);
    const members = this.folders.get(folder) ?? new Set();
    if (value === undefined) members.delete(key.slice(cut + 1));
    else members.add(key.slice(cut + 1));
    if (members.size === 0) this.folders.delete(folder);
    else this.folders.set(folder, members);
  }

  listFolders(parent: string): string[] {
    return [...this.folders.keys()].flatMap((folder) =>
      folder.startsWith(`${parent}/`) ? [folder.slice(parent.length + 1)] : [],
    );
  }

  list(folder: string): string[] {
    const members = this.folders.get(folder);
    return members ? [...members] : [];
  }
}
