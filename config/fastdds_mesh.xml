<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS for the few processes whose topics cross a mesh. Copy this file, put in the address
     of every host, and name the copy in RELAY_COORD_MESH_PROFILE. See docs/network.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>mesh</transport_id>
      <type>UDPv4</type>
      <!-- Call the first two processes of each host. fastdds_robot.xml leaves those places free. -->
      <maxInitialPeersRange>2</maxInitialPeersRange>
      <!-- A link that has stalled must not hold up a relay. -->
      <non_blocking_send>true</non_blocking_send>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="mesh" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>mesh</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <builtin>
        <discovery_config>
          <!-- Call often after a start, when the routes may not be there yet, and then seldom.
               A longer period is quieter, but a process that starts may wait for all of it. -->
          <initialAnnouncements>
            <count>10</count>
            <period><sec>3</sec><nanosec>0</nanosec></period>
          </initialAnnouncements>
          <leaseAnnouncement><sec>20</sec><nanosec>0</nanosec></leaseAnnouncement>
          <!-- Processes that a shorter partition parts need not find each other again. -->
          <leaseDuration><sec>120</sec><nanosec>0</nanosec></leaseDuration>
        </discovery_config>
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
