package acme;

import acme.api.Forms;
import jakarta.validation.Validation;
import jakarta.validation.Validator;
import java.util.ArrayList;
import java.util.List;
import org.apache.dubbo.config.annotation.DubboService;

@DubboService
public class FormsImpl implements Forms {
  private final Validator validator = Validation.buildDefaultValidatorFactory().getValidator();

  @Override
  public List<String> violations(Form form) {
    List<String> found = new ArrayList<>();
    validator.validate(form).forEach(it -> found.add(it.getPropertyPath() + ": " + it.getMessage()));
    return found;
  }
}
