package com.base;

import java.io.Serializable;
import org.apache.commons.lang3.builder.EqualsBuilder;
import org.apache.commons.lang3.builder.ToStringBuilder;
import org.apache.commons.lang3.builder.ToStringStyle;

/** Equal to an instance of the same class whose fields are all equal. */
public abstract class Data implements Serializable {
  @Override
  public boolean equals(Object other) {
    return other != null && getClass() == other.getClass() && EqualsBuilder.reflectionEquals(this, other);
  }

  @Override
  public int hashCode() {
    return getClass().getName().hashCode();
  }

  @Override
  public String toString() {
    return ToStringBuilder.reflectionToString(this, ToStringStyle.SHORT_PREFIX_STYLE);
  }
}
