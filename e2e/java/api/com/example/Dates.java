package com.example;

import java.io.Serializable;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.Calendar;
import java.util.Date;

/** The date types from before java.time, as fields: Java converts a field by other rules than a parameter. */
public class Dates implements Serializable {
  public Date date;
  public java.sql.Date sqlDate;
  public Time sqlTime;
  public Timestamp sqlTimestamp;
  public Calendar calendar;
}
