package shop;

import common.Audited;
import common.Money;

public interface Billing {
  String charge(Money amount, Money[] parts, Invoice invoice);

  Money refund(Money amount);

  class Invoice extends Audited {
    public Money total;
  }
}
