// Carries Gazebo's topics to and from lines of text: a topic, and then its numbers.
// The arguments are pairs of a topic and its type. Twists are read, and all else is written.
#include <iostream>
#include <map>
#include <mutex>
#include <sstream>

#include <gz/msgs/clock.pb.h>
#include <gz/msgs/laserscan.pb.h>
#include <gz/msgs/odometry.pb.h>
#include <gz/msgs/twist.pb.h>
#include <gz/transport/Node.hh>

namespace msgs = gz::msgs;

template <typename... Numbers> void put(std::ostream &line, Numbers... numbers) {
  ((line << ' ' << numbers), ...);
}

void describe(std::ostream &line, const msgs::Clock &clock) {
  put(line, clock.sim().sec(), clock.sim().nsec());
}

void describe(std::ostream &line, const msgs::Odometry &odometry) {
  const auto &at = odometry.pose().position();
  const auto &turn = odometry.pose().orientation();
  put(line, odometry.header().stamp().sec(), odometry.header().stamp().nsec());
  put(line, at.x(), at.y(), turn.x(), turn.y(), turn.z(), turn.w());
}

void describe(std::ostream &line, const msgs::LaserScan &scan) {
  put(line, scan.header().stamp().sec(), scan.header().stamp().nsec());
  put(line, scan.angle_min(), scan.angle_max(), scan.angle_step());
  put(line, scan.range_min(), scan.range_max());
  for (const double range : scan.ranges()) put(line, range);
}

std::mutex output;

template <typename Message> void print_each(gz::transport::Node &node, const std::string &topic) {
  std::function<void(const Message &)> print = [topic](const Message &message) {
    std::ostringstream line;
    line.precision(10);
    describe(line, message);
    const std::lock_guard<std::mutex> lock(output);
    std::cout << topic << line.str() << std::endl;
  };
  node.Subscribe(topic, print);
}

int main(int count, char **arguments) {
  std::cin.tie(nullptr);
  gz::transport::Node node;
  std::map<std::string, gz::transport::Node::Publisher> publishers;
  for (int i = 1; i + 1 < count; i += 2) {
    const std::string topic = arguments[i], type = arguments[i + 1];
    if (type == "gz.msgs.Twist") publishers[topic] = node.Advertise<msgs::Twist>(topic);
    else if (type == "gz.msgs.Clock") print_each<msgs::Clock>(node, topic);
    else if (type == "gz.msgs.Odometry") print_each<msgs::Odometry>(node, topic);
    else if (type == "gz.msgs.LaserScan") print_each<msgs::LaserScan>(node, topic);
    else return 2;
  }
  std::string topic;
  for (double speed, turn_rate; std::cin >> topic >> speed >> turn_rate;) {
    msgs::Twist twist;
    twist.mutable_linear()->set_x(speed);
    twist.mutable_angular()->set_z(turn_rate);
    publishers.at(topic).Publish(twist);
  }
}
