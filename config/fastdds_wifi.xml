<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS without multicast. Copy this file, put in the address of every host, and give the
     same copy to every ROS process, the robots' drivers included. See docs/network.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>wifi</transport_id>
      <type>UDPv4</type>
      <!-- The most ROS processes on any one host. Each costs a packet in every announcement. -->
      <maxInitialPeersRange>16</maxInitialPeersRange>
      <!-- A link that has stalled must not hold up a relay. -->
      <non_blocking_send>true</non_blocking_send>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="wifi" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>wifi</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <builtin>
        <!-- With a unicast locator named, Fast DDS listens on no multicast address. -->
        <metatrafficUnicastLocatorList>
          <locator><udpv4/></locator>
        </metatrafficUnicastLocatorList>
        <initialPeersList>
          <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
          <!-- One line for each host. These addresses are examples. -->
          <locator><udpv4><address>192.0.2.10</address></udpv4></locator>
          <locator><udpv4><address>192.0.2.11</address></udpv4></locator>
          <locator><udpv4><address>192.0.2.12</address></udpv4></locator>
          <locator><udpv4><address>192.0.2.13</address></udpv4></locator>
        </initialPeersList>
      </builtin>
      <!-- ROS does not need the type lookup of Fast DDS 3, which has crashed a node. -->
      <propertiesPolicy>
        <properties>
          <property><name>fastdds.type_propagation</name><value>disabled</value></property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
