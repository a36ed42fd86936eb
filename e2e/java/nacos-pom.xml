<?xml version="1.0" encoding="UTF-8"?>
<!-- The jars for Nacos. They are apart from pom.xml because the server needs Spring Boot's versions of everything. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>com.example</groupId>
  <artifactId>testbed-nacos</artifactId>
  <version>0</version>
  <packaging>pom</packaging>

  <profiles>
    <profile>
      <id>nacos-client</id>
      <dependencies>
        <dependency>
          <groupId>com.alibaba.nacos</groupId>
          <artifactId>nacos-client</artifactId>
          <version>2.5.0</version>
        </dependency>
      </dependencies>
    </profile>

    <!--
      Nacos publishes no server jars, so these are a third party's build of 2.2.4. SOFA's Hessian would shadow
      Caucho's, and with Spring Security every answer is 401.
    -->
    <profile>
      <id>nacos-server</id>
      <dependencyManagement>
        <dependencies>
          <dependency>
            <groupId>org.springframework.boot</groupId>
            <artifactId>spring-boot-dependencies</artifactId>
            <version>2.7.18</version>
            <type>pom</type>
            <scope>import</scope>
          </dependency>
        </dependencies>
      </dependencyManagement>
      <dependencies>
        <dependency>
          <groupId>io.springboot.nacos</groupId>
          <artifactId>nacos-config</artifactId>
          <version>2.2.4-OEM</version>
          <exclusions>
            <exclusion>
              <groupId>com.alipay.sofa</groupId>
              <artifactId>hessian</artifactId>
            </exclusion>
            <exclusion>
              <groupId>org.springframework.boot</groupId>
              <artifactId>spring-boot-starter-security</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
        <dependency>
          <groupId>io.springboot.nacos</groupId>
          <artifactId>nacos-naming</artifactId>
          <version>2.2.4-OEM</version>
          <exclusions>
            <exclusion>
              <groupId>com.alipay.sofa</groupId>
              <artifactId>hessian</artifactId>
            </exclusion>
            <exclusion>
              <groupId>org.springframework.boot</groupId>
              <artifactId>spring-boot-starter-security</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
      </dependencies>
    </profile>
  </profiles>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.6.1</version>
      </plugin>
    </plugins>
  </build>
</project>
