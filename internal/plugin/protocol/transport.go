package protocol

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow/flight"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// Handshake is what go-plugin checks when a plugin starts.
var Handshake = plugin.HandshakeConfig{ProtocolVersion: Version, MagicCookieKey: CookieKey, MagicCookieValue: CookieValue}

// Service is the name of the one go-plugin service, which is Arrow Flight.
const Service = "flight"

// Plugins returns the set of services for go-plugin. A host has no server.
func Plugins(server flight.FlightServer) plugin.PluginSet {
	return plugin.PluginSet{Service: flightPlugin{server: server}}
}

type flightPlugin struct {
	plugin.NetRPCUnsupportedPlugin
	server flight.FlightServer
}

func (p flightPlugin) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	flight.RegisterFlightServiceServer(s, p.server)
	return nil
}

func (flightPlugin) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return flight.NewClientFromConn(conn, nil), nil
}
