// One TCP stream along a forced route of Wi-Fi stations, in ns-3. Prints the Mbit/s delivered.
//
// Standard input: standard width streams tx_power rts seconds seed stations,
// then each hop's channel, then the matrix of losses in dB.

#include <iostream>
#include <map>
#include <vector>

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/propagation-module.h"
#include "ns3/wifi-module.h"

using namespace ns3;

// The standard's sensitivities allow for 10 dB of noise figure and 5 dB of implementation loss.
const double NOISE_FIGURE = 15;
const double WARM_UP = 0.25;  // of the run
const uint16_t PORT = 5001;

int main() {
  std::string standard;
  unsigned width, streams, rts, seed, count;
  double power, seconds;
  std::cin >> standard >> width >> streams >> power >> rts >> seconds >> seed >> count;
  std::vector<unsigned> channelOf(count - 1);
  for (auto& channel : channelOf) std::cin >> channel;

  RngSeedManager::SetRun(seed);
  Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
  Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(4 << 20));
  Config::SetDefault("ns3::TcpSocket::RcvBufSize", UintegerValue(4 << 20));
  Config::SetDefault("ns3::TcpSocketBase::MinRto", TimeValue(MilliSeconds(200)));  // as in Linux

  NodeContainer nodes(count);
  MobilityHelper().Install(nodes);
  auto losses = CreateObject<MatrixPropagationLossModel>();
  for (unsigned a = 0; a < count; a++) {
    for (unsigned b = 0; b < count; b++) {
      double loss;
      std::cin >> loss;
      losses->SetLoss(nodes.Get(a)->GetObject<MobilityModel>(),
                      nodes.Get(b)->GetObject<MobilityModel>(), loss, false);
    }
  }
  if (!std::cin) return 2;
  InternetStackHelper internet;
  internet.SetIpv6StackInstall(false);
  internet.Install(nodes);

  WifiHelper wifi;
  wifi.SetStandard(standard == "802.11n"    ? WIFI_STANDARD_80211n
                   : standard == "802.11ac" ? WIFI_STANDARD_80211ac
                                            : WIFI_STANDARD_80211ax);
  // Minstrel-HT is Linux's rate control. In ns-3 3.37 it never finds the fast rates of 802.11ax,
  // which therefore picks its rates by the signal.
  wifi.SetRemoteStationManager(
      standard == "802.11ax" ? "ns3::IdealWifiManager" : "ns3::MinstrelHtWifiManager",
      "RtsCtsThreshold", UintegerValue(rts ? 0 : 4692480));
  if (standard == "802.11ax") {
    wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(800)));
  }
  WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(true));
  YansWifiPhyHelper phy;
  phy.Set("ChannelSettings", StringValue("{0, " + std::to_string(width) + ", BAND_5GHZ, 0}"));
  phy.Set("TxPowerStart", DoubleValue(power));
  phy.Set("TxPowerEnd", DoubleValue(power));
  phy.Set("RxNoiseFigure", DoubleValue(NOISE_FIGURE));
  phy.Set("Antennas", UintegerValue(streams));
  phy.Set("MaxSupportedTxSpatialStreams", UintegerValue(streams));
  phy.Set("MaxSupportedRxSpatialStreams", UintegerValue(streams));

  // Each channel is a medium and a subnet of its own. A station has one radio on each that it uses.
  struct Radio {
    Ipv4Address address;
    uint32_t interface;
  };
  std::map<unsigned, Ptr<YansWifiChannel>> media;
  std::map<unsigned, Ipv4AddressHelper> subnets;
  std::map<std::pair<unsigned, unsigned>, Radio> radios;
  Ipv4InterfaceContainer interfaces;
  for (unsigned hop = 0; hop + 1 < count; hop++) {
    unsigned channel = channelOf[hop];
    if (!media.count(channel)) {
      media[channel] = CreateObject<YansWifiChannel>();
      media[channel]->SetPropagationLossModel(losses);
      media[channel]->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
      subnets[channel].SetBase(Ipv4Address(0x0a000000 + (channel << 8)), "255.255.255.0");
    }
    phy.SetChannel(media[channel]);
    for (unsigned station : {hop, hop + 1}) {
      if (!radios.count({station, channel})) {
        auto added = subnets[channel].Assign(wifi.Install(phy, mac, nodes.Get(station)));
        radios[{station, channel}] = {added.GetAddress(0), added.Get(0).second};
        interfaces.Add(added);
      }
    }
  }
  Ipv4Address first = radios[{0, channelOf.front()}].address;
  Ipv4Address last = radios[{count - 1, channelOf.back()}].address;
  auto route = [&](unsigned from, unsigned to, unsigned channel, Ipv4Address end) {
    Ipv4StaticRoutingHelper()
        .GetStaticRouting(nodes.Get(from)->GetObject<Ipv4>())
        ->AddHostRouteTo(end, radios[{to, channel}].address, radios[{from, channel}].interface);
  };
  for (unsigned hop = 0; hop + 1 < count; hop++) {
    route(hop, hop + 1, channelOf[hop], last);
    route(hop + 1, hop, channelOf[hop], first);
  }
  NeighborCacheHelper().PopulateNeighborCache(interfaces);

  // If the frames that set up block acknowledgements collide, ns-3 3.37 can stall that hop for good.
  // So each hop first sets them up in each direction, while the others are silent.
  Time start;
  for (unsigned hop = 0; hop + 1 < count; hop++) {
    for (unsigned back : {0, 1}) {
      UdpClientHelper burst(radios[{hop + 1 - back, channelOf[hop]}].address, PORT);
      burst.SetAttribute("MaxPackets", UintegerValue(4));
      burst.SetAttribute("Interval", TimeValue(MicroSeconds(1)));
      burst.Install(nodes.Get(hop + back)).Start(start);
      start += MilliSeconds(100);
    }
  }
  UdpServerHelper(PORT).Install(nodes);

  BulkSendHelper("ns3::TcpSocketFactory", InetSocketAddress(last, PORT))
      .Install(nodes.Get(0))
      .Start(start);
  auto sink = DynamicCast<PacketSink>(
      PacketSinkHelper("ns3::TcpSocketFactory", InetSocketAddress(Ipv4Address::GetAny(), PORT))
          .Install(nodes.Get(count - 1))
          .Get(0));
  uint64_t early = 0;
  Simulator::Schedule(start + Seconds(WARM_UP * seconds), [&] { early = sink->GetTotalRx(); });
  Simulator::Stop(start + Seconds(seconds));
  Simulator::Run();
  std::cout << (sink->GetTotalRx() - early) * 8e-6 / ((1 - WARM_UP) * seconds) << std::endl;
  Simulator::Destroy();
}
