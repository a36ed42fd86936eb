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

    <!-- Nacos publishes no server jars, so these are a third party's build of 2.2.4. -->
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
        </dependency>
        <dependency>
          <groupId>io.springboot.nacos</groupId>
          <artifactId>nacos-naming</artifactId>
          <version>2.2.4-OEM</version>
        </dependency>
        <dependency>
          <groupId>io.springboot.nacos</groupId>
          <artifactId>nacos-plugin-default-impl</artifactId>
          <version>2.2.4-OEM</version>
        </dependency>
      </dependencies>
    </profile>

    <!-- The last release of Spring Cloud Alibaba's 2.2 line that has its own layout for Dubbo, with Dubbo 2.7.13. -->
    <profile>
      <id>spring-cloud</id>
      <dependencyManagement>
        <dependencies>
          <dependency>
            <groupId>org.springframework.boot</groupId>
            <artifactId>spring-boot-dependencies</artifactId>
            <version>2.3.12.RELEASE</version>
            <type>pom</type>
            <scope>import</scope>
          </dependency>
        </dependencies>
      </dependencyManagement>
      <dependencies>
        <dependency>
          <groupId>com.alibaba.cloud</groupId>
          <artifactId>spring-cloud-starter-dubbo</artifactId>
          <version>2.2.7.RELEASE</version>
        </dependency>
        <dependency>
          <groupId>com.alibaba.cloud</groupId>
          <artifactId>spring-cloud-starter-alibaba-nacos-discovery</artifactId>
          <version>2.2.7.RELEASE</version>
        </dependency>
        <dependency>
          <groupId>org.springframework.boot</groupId>
          <artifactId>spring-boot-starter-web</artifactId>
        </dependency>
        <!-- The starter asks for a release that its own Dubbo cannot start with. -->
        <dependency>
          <groupId>com.alibaba.spring</groupId>
          <artifactId>spring-context-support</artifactId>
          <version>1.0.11</version>
        </dependency>
        <dependency>
          <groupId>org.javassist</groupId>
          <artifactId>javassist</artifactId>
          <version>3.30.2-GA</version>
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
