package sdk

import (
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// Serve serves the plugins until the host ends, and then exits. Nothing may be
// printed to standard output before it is called.
func Serve(plugins ...Plugin) {
	if os.Getenv(protocol.CookieKey) != protocol.CookieValue {
		fmt.Fprintf(os.Stderr, "This is a plugin for percolate, which starts it. Try: percolate plugins check %s\n", os.Args[0])
		os.Exit(1)
	}
	// A scheduler signals every process of a job, but the host still needs its
	// plugins while it saves.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGPIPE)
	if fd, err := strconv.Atoi(os.Getenv(protocol.LifelineKey)); err == nil {
		syscall.CloseOnExec(fd)
		go exitWithHost(os.NewFile(uintptr(fd), "lifeline"))
	}
	// Between frames almost nothing is live, so without this each would start a
	// collection. It is never touched, and takes no memory itself.
	ballast := make([]byte, 16<<20)
	defer runtime.KeepAlive(ballast)
	// go-plugin diverts both outputs through gRPC, which loses a dying plugin's last words.
	stderr := os.Stderr
	server, err := newServer(plugins, sync.OnceFunc(func() { os.Stdout, os.Stderr = stderr, stderr }))
	if err != nil {
		fmt.Fprintln(stderr, err)
		exit(1)
	}
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: protocol.Handshake,
		Plugins:         protocol.Plugins(server),
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: stderr}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(protocol.MaxMessage),
				grpc.InitialWindowSize(protocol.Window), grpc.InitialConnWindowSize(protocol.Window))...)
		},
	})
	exit(0)
}

func exitWithHost(lifeline io.Reader) {
	_, _ = io.Copy(io.Discard, lifeline) // an error means the same as its end
	exit(0)
}

// exit first removes the socket's folder, which is still there if the host died before it connected.
func exit(code int) {
	dir := os.Getenv(protocol.SocketDirKey)
	for try := 0; dir != "" && try < 3; try++ { // the socket may be appearing just now
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			if ok, _ := filepath.Match("plugin[0-9]*", entry.Name()); ok {
				_ = os.Remove(filepath.Join(dir, entry.Name()))
			}
		}
		_ = os.Remove(dir)
	}
	os.Exit(code)
}
