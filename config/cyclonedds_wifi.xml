<?xml version="1.0" encoding="UTF-8"?>
<!-- Cyclone DDS 0.10 (up to Kilted) without multicast. Copy this file, put in the mesh's interface
     and the address of every host, and give the copy to every ROS process, the robots' drivers
     included. See docs/network.md. -->
<CycloneDDS xmlns="https://cdds.io/config">
  <Domain Id="any">
    <General>
      <Interfaces>
        <!-- Left to itself Cyclone takes one interface, which may be a lidar's Ethernet. -->
        <NetworkInterface name="wlan0"/>
      </Interfaces>
      <AllowMulticast>false</AllowMulticast>
    </General>
    <Discovery>
      <ParticipantIndex>auto</ParticipantIndex>
      <!-- The most ROS processes on any one host. Each costs a packet in every announcement. -->
      <MaxAutoParticipantIndex>16</MaxAutoParticipantIndex>
      <SPDPInterval>3 s</SPDPInterval>
      <Peers>
        <!-- One line for each host, this one included. These addresses are examples. -->
        <Peer Address="192.0.2.10"/>
        <Peer Address="192.0.2.11"/>
        <Peer Address="192.0.2.12"/>
        <Peer Address="192.0.2.13"/>
      </Peers>
    </Discovery>
  </Domain>
</CycloneDDS>
