// The browser's storage. Its stores and their keys are a stored format: later releases must read them.

export type Store = "files" | "workspaces" | "archive";

const NAME = "ipsemu";
const VERSION = 1;

function finished<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = (): void => {
      resolve(request.result);
    };
    request.onerror = (): void => {
      reject(request.error ?? new Error("unknown"));
    };
  });
}

export class Database {
  readonly #connection: IDBDatabase;

  private constructor(connection: IDBDatabase) {
    this.#connection = connection;
  }

  static async open(): Promise<Database> {
    const request = indexedDB.open(NAME, VERSION);
    request.onupgradeneeded = (): void => {
      for (const store of ["files", "workspaces", "archive"])
        request.result.createObjectStore(store);
    };
    return new Database(await finished(request));
  }

  async read<Value>(store: Store, keys?: IDBValidKey | IDBKeyRange): Promise<Value[]> {
    return (await finished(
      this.#connection.transaction(store).objectStore(store).getAll(keys),
    )) as Value[];
  }

  /** With no value, whatever has the key is deleted. */
  write(store: Store, key: IDBValidKey | IDBKeyRange, value?: unknown): Promise<void> {
    return new Promise((resolve, reject) => {
      const transaction = this.#connection.transaction(store, "readwrite");
      if (value === undefined) transaction.objectStore(store).delete(key);
      else transaction.objectStore(store).put(value, key as IDBValidKey);
      transaction.oncomplete = (): void => {
        resolve();
      };
      transaction.onabort = (): void => {
        reject(transaction.error ?? new Error("unknown"));
      };
      // Otherwise a reload in the next moment could drop it.
      transaction.commit();
    });
  }
}
