package application;

import org.apache.dubbo.config.annotation.DubboService;
import shop.Billing;

/** What a Spring Boot jar has in BOOT-INF/classes. It is never run. */
@DubboService
public abstract class Cashier implements Billing {}
