package com.example;

import java.io.Serializable;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;

/** The java.time values, as fields: Java converts a field by other rules than a parameter. */
public class Times implements Serializable {
  public Instant instant;
  public LocalDate localDate;
  public LocalTime localTime;
  public LocalDateTime localDateTime;
  public OffsetTime offsetTime;
  public OffsetDateTime offsetDateTime;
  public ZonedDateTime zonedDateTime;
  public Duration duration;
  public Period period;
  public Year year;
  public YearMonth yearMonth;
  public MonthDay monthDay;
  public ZoneId zoneId;
  public ZoneOffset zoneOffset;
  public DayOfWeek dayOfWeek;
}
