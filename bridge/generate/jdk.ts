// What the generator knows of the JDK beyond the classes that have builders, since no jar holds them.
import { type JavaClass, NO_MEMBERS } from './declarations.ts';

const ENUMS = {
  'java.time.DayOfWeek': 'MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY',
  'java.time.Month': 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER',
  'java.time.temporal.ChronoUnit':
    'NANOS MICROS MILLIS SECONDS MINUTES HOURS HALF_DAYS DAYS WEEKS MONTHS YEARS DECADES CENTURIES MILLENNIA ERAS FOREVER',
  'java.util.concurrent.TimeUnit': 'NANOSECONDS MICROSECONDS MILLISECONDS SECONDS MINUTES HOURS DAYS',
  'java.math.RoundingMode': 'UP DOWN CEILING FLOOR HALF_UP HALF_DOWN HALF_EVEN UNNECESSARY',
  // Like an enum without constants, the `Void` of a `Result<Void>` can only be null.
  'java.lang.Void': '',
};

export const jdkEnums: readonly JavaClass[] = Object.entries(ENUMS).map(([name, constants]) => ({
  ...NO_MEMBERS,
  name,
  kind: 'enum',
  constants: constants.match(/\w+/g) ?? [],
}));

/** Java says no more about these than `j.any` does, so there is nothing to warn of. */
export const isOpenEnded = (name: string): boolean =>
  /^java\.(lang\.(Object|Number|CharSequence|Comparable)|io\.Serializable)$/.test(name);

export const isThrowable = (name: string): boolean => /^java\..*(Throwable|Exception|Error)$/.test(name);

/** A superclass that adds no field. */
export const isStateless = (name: string): boolean => /^java\.lang\.(Object|Record|Number)$/.test(name);

/** The provider waits for it, and sends what it completes with. */
export const isFuture = (name: string): boolean =>
  /^java\.util\.concurrent\.(CompletableFuture|CompletionStage|Future)$/.test(name);
