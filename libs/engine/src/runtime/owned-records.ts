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
    const last = key.slice(cut + 1);
    const members = this.folders.get(folder);
    if (members === undefined) this.folders.set(folder, new Set<string>().add(last));
    else if (value !== undefined) members.add(last);
    else if (members.size > 1) members.delete(last);
    else this.folders.delete(folder);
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
