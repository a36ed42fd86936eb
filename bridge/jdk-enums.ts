/** The constants of the JDK's enums that APIs use, by class. */
export const jdkEnumConstants: readonly (readonly [className: string, constants: readonly string[]])[] = Object.entries(
  {
    'java.time.DayOfWeek': 'MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY',
    'java.time.Month': 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER',
    'java.time.temporal.ChronoUnit':
      'NANOS MICROS MILLIS SECONDS MINUTES HOURS HALF_DAYS DAYS WEEKS MONTHS YEARS DECADES CENTURIES MILLENNIA ERAS FOREVER',
    'java.util.concurrent.TimeUnit': 'NANOSECONDS MICROSECONDS MILLISECONDS SECONDS MINUTES HOURS DAYS',
    'java.math.RoundingMode': 'UP DOWN CEILING FLOOR HALF_UP HALF_DOWN HALF_EVEN UNNECESSARY',
  },
).map(([className, constants]) => [className, constants.split(' ')]);
