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
 * Every method answers with the class and content of what Java received, such as {@code ArrayList[Long(1), null]}. An
 * echo would hide a value that arrived as the wrong type. {@link Samples#get} has a value under each method's name.
 */
public interface Judge {
  String primitiveBoolean(boolean value);
  String primitiveByte(byte value);
  String primitiveShort(short value);
  String primitiveInt(int value);
  String primitiveLong(long value);
  String primitiveFloat(float value);
  String primitiveDouble(double value);
  String primitiveChar(char value);
  String boxedBoolean(Boolean value);
  String boxedByte(Byte value);
  String boxedShort(Short value);
  String boxedInt(Integer value);
  String boxedLong(Long value);
  String boxedFloat(Float value);
  String boxedDouble(Double value);
  String boxedChar(Character value);

  String string(String value);
  String bytes(byte[] value);
  String chars(char[] value);
  String bigDecimal(BigDecimal value);
  String bigInteger(BigInteger value);
  String uuid(UUID value);
  String locale(Locale value);

  String date(Date value);
  String sqlDate(java.sql.Date value);
  String sqlTime(Time value);
  String sqlTimestamp(Timestamp value);
  String calendar(Calendar value);

  String instant(Instant value);
  String localDate(LocalDate value);
  String localTime(LocalTime value);
  String localDateTime(LocalDateTime value);
  String offsetTime(OffsetTime value);
  String offsetDateTime(OffsetDateTime value);
  String zonedDateTime(ZonedDateTime value);
  String duration(Duration value);
  String period(Period value);
  String year(Year value);
  String yearMonth(YearMonth value);
  String monthDay(MonthDay value);
  String zoneId(ZoneId value);
  String zoneOffset(ZoneOffset value);
  String dayOfWeek(DayOfWeek value);

  String booleanArray(boolean[] value);
  String shortArray(short[] value);
  String intArray(int[] value);
  String longArray(long[] value);
  String floatArray(float[] value);
  String doubleArray(double[] value);
  String intMatrix(int[][] value);
  String stringArray(String[] value);
  String userArray(User[] value);
  String longList(List<Long> value);
  String doubleList(List<Double> value);
  String statusList(List<Status> value);
  String userList(List<User> value);
  String shapeList(List<Shape> value);
  String nestedList(List<List<Long>> value);
  String stringSet(Set<String> value);
  String longSet(Set<Long> value);
  String longsByString(Map<String, Long> value);
  String usersByLong(Map<Long, User> value);
  String decimalsByStatus(Map<Status, List<BigDecimal>> value);

  String status(Status value);
  String user(User value);
  String order(Order value);
  String node(Node value);
  String shape(Shape value);
  String wrapper(Result<Page<Order>> value);
  String profile(Profile value);

  String primitives(Primitives value);
  String jdkValues(JdkValues value);
  String dates(Dates value);
  String times(Times value);
  String containers(Containers value);

  // These have no sample.
  String any(Object value);
  String pair(Object first, Object second);

  String overload();
  String overload(int value);
  String overload(long value);
  String overload(Long value);
  String overload(String value);
  String overload(String first, int second);
}
