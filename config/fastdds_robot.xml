<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS for a robot's own processes in a mesh: its drivers, Nav2, the watchdog. They call no
     other host, but answer a tool that calls them. This file needs no change. See docs/network.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>robot</transport_id>
      <type>UDPv4</type>
      <!-- The most ROS processes on this host. -->
      <maxInitialPeersRange>32</maxInitialPeersRange>
      <non_blocking_send>true</non_blocking_send>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="robot" is_default_profile="true">
    <rtps>
      <!-- Take the first free ports after those of the two processes that fastdds_mesh.xml calls.
           With a fixed id, a process can have only one ROS context at a time. -->
      <participantID>2</participantID>
      <userTransports><transport_id>robot</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <builtin>
        <discovery_config>
          <!-- A relay does not call these processes, so this is how soon they find a new one. -->
          <leaseAnnouncement><sec>1</sec><nanosec>0</nanosec></leaseAnnouncement>
        </discovery_config>
        <!-- With a unicast locator named, Fast DDS listens on no multicast address. -->
        <metatrafficUnicastLocatorList>
          <locator><udpv4/></locator>
        </metatrafficUnicastLocatorList>
        <initialPeersList>
          <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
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
