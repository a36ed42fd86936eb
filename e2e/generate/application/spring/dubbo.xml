<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:context="http://www.springframework.org/schema/context"
       xmlns:rpc="http://dubbo.apache.org/schema/dubbo"
       xsi:schemaLocation="http://www.springframework.org/schema/beans http://www.springframework.org/schema/beans/spring-beans.xsd
         http://www.springframework.org/schema/context http://www.springframework.org/schema/context/spring-context.xsd
         http://dubbo.apache.org/schema/dubbo http://dubbo.apache.org/schema/dubbo/dubbo.xsd">
  <context:property-placeholder location="classpath:spring/versions.properties" ignore-unresolvable="true"/>
  <bean id="xml" class="acme.Application$Xml"/>

  <rpc:provider id="main" group="acme"/>
  <!-- <rpc:service interface="acme.api.Exported$Never" ref="xml" version="7"/> -->
  <rpc:service interface="acme.api.Exported$Xml" ref="xml" version="${xml.version}"/>
  <rpc:provider id="other" default="false" group="other">
    <rpc:service interface="acme.api.Exported$Nested" ref="xml"/>
  </rpc:provider>
</beans>
