spring:
  profiles:
    active: live
acme:
  version: 0.1
  region: cn
dubbo:
  application:
    name: acme
  registry:
    address: N/A
  provider:
    version: 1.10
