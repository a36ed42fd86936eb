// Which parts of a Spring application's files count, by its active profiles.
import { type JavaSetting, JavaSettings } from './java-settings.ts';

export type SettingsDocument = readonly JavaSetting[];

/** From Spring Boot 2.4, and before it. */
const CONDITIONS = ['spring.config.activate.on-profile', 'spring.profiles'];

const conditionsOf = (document: SettingsDocument): string[] =>
  CONDITIONS.flatMap((key) => new JavaSettings(document).getList(key));

/** Whether a document is for a cloud platform cannot be told from here, so it is left out and named. */
const PLATFORM = 'spring.config.activate.on-cloud-platform';
const platformIn = (document: SettingsDocument): JavaSetting[] =>
  document.filter((setting) => new JavaSettings([setting]).peek(PLATFORM));

/** `readProfile` gives the documents of the files that a profile has to itself, which beat the others. */
export function activeSettings(
  documents: readonly SettingsDocument[],
  readProfile: (profile: string) => SettingsDocument[],
): JavaSettings {
  const profiles = activeProfiles(new JavaSettings(documents.filter((it) => !conditionsOf(it).length).flat()));
  const isActive = (document: SettingsDocument): boolean => {
    const conditions = conditionsOf(document);
    return !conditions.length || conditions.some((condition) => holds(condition, profiles));
  };
  const active = [...documents, ...profiles.flatMap(readProfile)].filter(isActive);
  return new JavaSettings(
    active.flatMap((document) => (platformIn(document).length ? platformIn(document) : document)),
  );
}

function activeProfiles(common: JavaSettings): string[] {
  const fromEnvironment = process.env.SPRING_PROFILES_ACTIVE?.match(/[^\s,]+/g);
  const named = [
    ...common.getList('spring.profiles.include'),
    ...(fromEnvironment ?? common.getList('spring.profiles.active')),
  ];
  const defaults = common.getList('spring.profiles.default');
  const profiles = new Set<string>();
  function add(profile: string): void {
    if (profiles.has(profile)) return;
    profiles.add(profile);
    common.getList(`spring.profiles.group.${profile}`).forEach(add);
  }
  [named, defaults, ['default']].find(({ length }) => length)!.forEach(add);
  return [...profiles];
}

/** Names with `!`, `&`, `|` and parentheses. Spring wants parentheses where `&` meets `|`. */
function holds(condition: string, profiles: readonly string[]): boolean {
  let text = condition.replace(/[^\s!&|()]+/g, (name) => (profiles.includes(name) ? '1' : '0')).replace(/\s/g, '');
  for (let before = ''; text !== before; ) {
    before = text;
    text = text
      .replace(/\(([01])\)/g, '$1')
      .replace(/!([01])/g, (_, value) => (value === '1' ? '0' : '1'))
      .replace(/(?<!!)[01][&|][01]/g, (pair) => (/1&1|1\||\|1/.test(pair) ? '1' : '0'));
  }
  if (!/^[01]$/.test(text)) throw new Error(`${JSON.stringify(condition)} is not a condition on profiles`);
  return text === '1';
}
