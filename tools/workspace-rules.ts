/**
 * What a workspace may depend on. Biome sees to it that each imports only what its package.json declares, so the
 * layers are checked on those declarations.
 */
export interface Workspace {
  /** From the repository's root, which is itself `.`. */
  readonly folder: string;
  readonly name: string;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
}

/** Folders, from the bottom up. A workspace may depend on its own layer and on those before it. */
const LAYERS: readonly (readonly string[])[] = [
  ['libs/codec'],
  ['libs/engine'],
  ['libs/ran/settings'],
  ['libs/signalling', 'libs/ran'],
  ['libs/procedures', 'libs/host', 'libs/adapters'],
  ['libs/runtime', 'libs/simulator', 'libs/tools'],
  ['libs/testing', 'libs/exports', 'apps'],
];

/** Code that runs within a step does no I/O, so that any replica can run it again. biome.json keeps Node from it. */
const WITHIN_A_STEP = ['libs/procedures', 'libs/ran', 'libs/simulator/gnb'];
const WITH_IO = ['libs/adapters', 'libs/host', 'libs/tools'];
const PACKAGES_WITHOUT_IO = ['zod', 'ipaddr.js'];

function isIn({ folder }: Workspace, ...parents: readonly string[]): boolean {
  return parents.some((parent) => `${folder}/`.startsWith(`${parent}/`));
}

function layerOf(workspace: Workspace): number {
  return LAYERS.findIndex((folders) => isIn(workspace, ...folders));
}

function problemWithWorkspace(from: Workspace, to: Workspace): string | undefined {
  if (isIn(to, 'libs/testing') && !isIn(from, 'libs/testing')) return 'is for tests only';
  if (layerOf(to) > layerOf(from)) return 'is in a higher layer';
  if (isIn(to, 'apps') && !(isIn(from, 'apps') && isIn(to, 'apps/console'))) return 'is an app';
  if (isIn(to, 'libs/exports')) return "is for the package's users";
  if (isIn(from, ...WITHIN_A_STEP) && isIn(to, ...WITH_IO)) return 'does I/O';
  const ngOnMobility = isIn(from, 'libs/procedures/ng') && isIn(to, 'libs/procedures/mobility');
  if (isIn(from, 'libs/procedures') && isIn(to, 'libs/procedures') && !ngOnMobility) return 'is another family';
  return undefined;
}

function problemWithPackage(from: Workspace, name: string): string | undefined {
  if (name.startsWith('@xnplane/')) return 'is no workspace';
  if (name.startsWith('@nestjs/') && !isIn(from, 'apps', 'libs/runtime/services')) return 'belongs to the services';
  if (isIn(from, ...WITHIN_A_STEP) && !PACKAGES_WITHOUT_IO.includes(name)) return 'may do I/O';
  return undefined;
}

/** The shortest way from a workspace back to itself. What only tests import does not count. */
function cycleThrough(start: Workspace, byName: ReadonlyMap<string, Workspace>): readonly string[] | undefined {
  const paths = new Map([[start.name, [start.name]]]);
  for (const [name, path] of paths) {
    for (const next of Object.keys(byName.get(name)?.dependencies ?? {})) {
      if (next === start.name) return [...path, next];
      if (!paths.has(next)) paths.set(next, [...path, next]);
    }
  }
  return undefined;
}

/** A package with two ranges could be installed twice, and the bundle would then differ from what the tests ran. */
function rangeProblems(workspaces: readonly Workspace[]): string[] {
  const first = new Map<string, { range: string; folder: string }>();
  return workspaces.flatMap(({ folder, dependencies, devDependencies }) =>
    Object.entries({ ...devDependencies, ...dependencies }).flatMap(([name, range]) => {
      const known = first.get(name) ?? { range, folder };
      first.set(name, known);
      return known.range === range ? [] : [`${folder}: ${name} is ${range}, and ${known.range} in ${known.folder}`];
    }),
  );
}

/** Biome lets source take types from a devDependency, which would be a way round the layers. */
export function testOnlyImports({ devDependencies = {} }: Workspace, source: string): string[] {
  return Object.keys(devDependencies).filter((name) => new RegExp(`(from |import\\()'${name}['/]`).test(source));
}

export function workspaceProblems(root: Workspace, workspaces: readonly Workspace[]): string[] {
  const byName = new Map(workspaces.map((workspace) => [workspace.name, workspace]));
  const problems = rangeProblems([root, ...workspaces]);
  for (const from of workspaces) {
    if (layerOf(from) < 0) {
      problems.push(`${from.folder}: is not in the folder of a layer`);
      continue;
    }
    for (const name of Object.keys(from.dependencies ?? {})) {
      const to = byName.get(name);
      const problem = to ? problemWithWorkspace(from, to) : problemWithPackage(from, name);
      if (problem) problems.push(`${from.folder}: ${name} ${problem}`);
    }
    const cycle = cycleThrough(from, byName);
    if (cycle) problems.push(`${from.folder}: depends on itself: ${cycle.join(' → ')}`);
  }
  return problems;
}
