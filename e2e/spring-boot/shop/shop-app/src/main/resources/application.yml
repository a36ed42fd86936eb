dubbo:
  application:
    name: shop
  protocol:
    name: dubbo
    port: 20880
  registry:
    address: N/A
  provider:
    validation: true
