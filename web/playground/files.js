// The files of a drop or of a file chooser.

/** @param {FileSystemEntry} entry @returns {Promise<Chosen[]>} */
async function filesUnder(entry) {
  if (entry.isFile) {
    /** @type {File} */
    const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), file }];
  }
  if (entry.name.startsWith(".")) return [];
  const [reader, all] = [/** @type {FileSystemDirectoryEntry} */ (entry).createReader(), /** @type {Chosen[]} */ ([])];
  for (;;) {
    /** A folder is read in batches. @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return all;
    for (const child of batch) all.push(...(await filesUnder(child)));
  }
}

/** It must be called during the drop. @param {DataTransfer} transfer @returns {Promise<Chosen[]>} */
export async function dropped({ items }) {
  const found = [...items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? filesUnder(entry) : file ? [{ path: file.name, file }] : [];
  });
  return (await Promise.all(found)).flat();
}

/** @param {HTMLInputElement} input @returns {Chosen[]} */
export const chosen = ({ files }) =>
  [...(files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file })).filter(({ path }) => !/\/\.[^/]*\//.test(path));
