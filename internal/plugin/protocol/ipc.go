package protocol

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// decodeRows reads an Arrow IPC stream of one batch.
func decodeRows(stream []byte) (rows arrow.Record, err error) {
	defer func() {
		if cause := recover(); cause != nil { // Arrow trusts the offsets that it reads
			err = fmt.Errorf("it is damaged: %v", cause)
		}
	}()
	reader, err := ipc.NewReaderFromMessageReader(&messages{stream})
	if err != nil {
		return nil, err
	}
	defer reader.Release()
	if !reader.Next() {
		return nil, errors.Join(errors.New("it holds no batch"), reader.Err())
	}
	rows = reader.Record()
	rows.Retain()
	if reader.Next() {
		return nil, errors.New("it holds several")
	}
	return rows, reader.Err()
}

// messages splits an IPC stream in place. Arrow's own reader copies each body,
// into as much memory as its header asks for.
type messages struct{ rest []byte }

func (m *messages) Message() (*ipc.Message, error) {
	const marker = 0xffffffff
	if len(m.rest) == 0 {
		return nil, io.EOF
	}
	if len(m.rest) < 8 || binary.LittleEndian.Uint32(m.rest) != marker {
		return nil, errors.New("a message has no continuation marker")
	}
	length, rest := int64(binary.LittleEndian.Uint32(m.rest[4:])), m.rest[8:]
	if length == 0 {
		return nil, io.EOF
	} else if length > int64(len(rest)) {
		return nil, io.ErrUnexpectedEOF
	}
	header, rest := memory.NewBufferBytes(rest[:length]), rest[length:]
	if length = ipc.NewMessage(header, header).BodyLen(); length < 0 || length > int64(len(rest)) {
		return nil, io.ErrUnexpectedEOF
	}
	m.rest = rest[length:]
	return ipc.NewMessage(header, memory.NewBufferBytes(rest[:length])), nil
}

func (*messages) Retain()  {}
func (*messages) Release() {}
