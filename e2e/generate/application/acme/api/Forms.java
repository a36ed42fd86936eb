package acme.api;

import jakarta.validation.Valid;
import jakarta.validation.constraints.*;
import jakarta.validation.groups.Default;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.*;
import java.util.*;
import org.hibernate.validator.constraints.Length;
import org.hibernate.validator.constraints.Range;

public interface Forms {
  /** What Hibernate Validator finds, each as its path and its message. */
  List<String> violations(Form form);

  class Form extends Base {
    @Null public String nothing;
    @NotBlank public String name = "Ada";
    @NotEmpty public List<String> tags = new ArrayList<>();
    @Size(min = 2, max = 3) public String code;
    @Size(max = 1) public Map<String, Integer> counts;
    @Size(max = 1) public byte[] photo;
    @Length(max = 2, message = "at most {max} \\{signs\\}") public String initials;
    @Min(1) public int pageNo;
    @Min(1) public int pageSize = 20;
    @Max(9007199254740992L) public Long id;
    @Min(10) public String digits;
    @Range(min = 1, max = 5, message = "1 to 5") public Integer stars;
    @DecimalMin(value = "0.1", inclusive = false) @DecimalMax("1E+2") public BigDecimal price;
    @Digits(integer = 2, fraction = 1) public BigDecimal weight;
    @Positive public Double positive;
    @PositiveOrZero public Float positiveOrZero;
    @Negative public Long negative;
    @NegativeOrZero public Short negativeOrZero;
    @AssertTrue public Boolean agreed;
    @AssertFalse public boolean banned;
    @Email public String email;
    @Past public Date born;
    @PastOrPresent public YearMonth since;
    @Future public LocalDate due;
    @FutureOrPresent public ZonedDateTime start;
    @Pattern(regexp = "^1[3-9]\\d{9}$") public String mobile;
    @Pattern(regexp = "[\\w-.]+\\@\\p{Alpha}\\s?|[\\u4e00-\\u9fa5]{2}", message = "odd") public String handle;
    @Pattern(regexp = "a.*", flags = Pattern.Flag.CASE_INSENSITIVE) @Pattern(regexp = ".*z") public String word;
    @Pattern(regexp = "a++") public String possessive;
    @Size(max = 1, groups = Forms.class) @Size(max = 2, groups = {Forms.class, Default.class}) public String grouped;
    public List<@NotBlank String> words;
    public Map<String, List<@Positive Integer>> scores;
    @Valid public Line checked;
    public Line unchecked;
    @Valid public List<Line> lines;
    public List<@Valid Line> more;
    @Valid public Payment payment;
    private String title;

    @Size(max = 1)
    public String getTitle() {
      return title;
    }
  }

  class Base implements Serializable {
    @NotNull public String owner;
  }

  record Line(@NotNull String sku, @Max(9) int quantity) implements Serializable {}

  interface Payment extends Serializable {}

  record Card(@Size(min = 4) String number) implements Payment {}
}
