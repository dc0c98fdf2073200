<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS 3.2 has crashed while it looked up another process's types, which ROS does not need.
     This turns the lookup off, and changes nothing else. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="no_type_lookup" is_default_profile="true">
    <rtps>
      <propertiesPolicy>
        <properties>
          <property><name>fastdds.type_propagation</name><value>disabled</value></property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
