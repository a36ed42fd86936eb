package com.example;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Time;
import java.sql.Timestamp;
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
import java.util.Calendar;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/**
 * For a provider under test to answer each argument with itself. Java reads a result by its declared type, so the
 * methods are {@link Judge}'s, each with the result type of its parameter.
 */
public interface Mirror {
  boolean primitiveBoolean(boolean value);
  byte primitiveByte(byte value);
  short primitiveShort(short value);
  int primitiveInt(int value);
  long primitiveLong(long value);
  float primitiveFloat(float value);
  double primitiveDouble(double value);
  char primitiveChar(char value);
  Boolean boxedBoolean(Boolean value);
  Byte boxedByte(Byte value);
  Short boxedShort(Short value);
  Integer boxedInt(Integer value);
  Long boxedLong(Long value);
  Float boxedFloat(Float value);
  Double boxedDouble(Double value);
  Character boxedChar(Character value);

  String string(String value);
  byte[] bytes(byte[] value);
  char[] chars(char[] value);
  BigDecimal bigDecimal(BigDecimal value);
  BigInteger bigInteger(BigInteger value);
  UUID uuid(UUID value);
  Locale locale(Locale value);

  Date date(Date value);
  java.sql.Date sqlDate(java.sql.Date value);
  Time sqlTime(Time value);
  Timestamp sqlTimestamp(Timestamp value);
  Calendar calendar(Calendar value);

  Instant instant(Instant value);
  LocalDate localDate(LocalDate value);
  LocalTime localTime(LocalTime value);
  LocalDateTime localDateTime(LocalDateTime value);
  OffsetTime offsetTime(OffsetTime value);
  OffsetDateTime offsetDateTime(OffsetDateTime value);
  ZonedDateTime zonedDateTime(ZonedDateTime value);
  Duration duration(Duration value);
  Period period(Period value);
  Year year(Year value);
  YearMonth yearMonth(YearMonth value);
  MonthDay monthDay(MonthDay value);
  ZoneId zoneId(ZoneId value);
  ZoneOffset zoneOffset(ZoneOffset value);
  DayOfWeek dayOfWeek(DayOfWeek value);

  boolean[] booleanArray(boolean[] value);
  short[] shortArray(short[] value);
  int[] intArray(int[] value);
  long[] longArray(long[] value);
  float[] floatArray(float[] value);
  double[] doubleArray(double[] value);
  int[][] intMatrix(int[][] value);
  String[] stringArray(String[] value);
  User[] userArray(User[] value);
  List<Long> longList(List<Long> value);
  List<Double> doubleList(List<Double> value);
  List<Status> statusList(List<Status> value);
  List<User> userList(List<User> value);
  List<Shape> shapeList(List<Shape> value);
  List<List<Long>> nestedList(List<List<Long>> value);
  Set<String> stringSet(Set<String> value);
  Set<Long> longSet(Set<Long> value);
  Map<String, Long> longsByString(Map<String, Long> value);
  Map<Long, User> usersByLong(Map<Long, User> value);
  Map<Status, List<BigDecimal>> decimalsByStatus(Map<Status, List<BigDecimal>> value);

  Status status(Status value);
  User user(User value);
  Order order(Order value);
  Node node(Node value);
  Shape shape(Shape value);
  Result<Page<Order>> wrapper(Result<Page<Order>> value);
  Profile profile(Profile value);

  Primitives primitives(Primitives value);
  JdkValues jdkValues(JdkValues value);
  Dates dates(Dates value);
  Times times(Times value);
  Containers containers(Containers value);
}
