package wire

import (
	"encoding/binary"
	"errors"
	"io"
	"net"

	"vitess.io/vitess/go/mysql"
	querypb "vitess.io/vitess/go/vt/proto/query"
)

// patcher sits between a client and Vitess, and corrects the few packets in which that departs from a server.
type patcher struct {
	net.Conn
	conn     *mysql.Conn
	heard    func() // called for each packet
	unread   []byte
	response []byte   // it is held back until it is whole
	endings  []ending // one for each of its statements that succeeded
}

const (
	headerSize    = 4
	comChangeUser = 0x11
)

func payloadSize(header []byte) int { return int(binary.LittleEndian.Uint32(header) & 0xffffff) }

// Read gives one packet at a time, so the commands before it have been carried out.
func (m *patcher) Read(p []byte) (int, error) {
	if len(m.unread) == 0 {
		if err := m.flush(); err != nil {
			return 0, err
		}
		packet := make([]byte, headerSize)
		if _, err := io.ReadFull(m.Conn, packet); err != nil {
			return 0, err
		}
		packet = append(packet, make([]byte, payloadSize(packet))...)
		if _, err := io.ReadFull(m.Conn, packet[headerSize:]); err != nil {
			return 0, err
		}
		m.heard()
		if startsCommand := packet[3] == 0; startsCommand && len(packet) > headerSize {
			m.patchCommand(packet[headerSize:])
		}
		m.unread = packet
	}
	n := copy(p, m.unread)
	m.unread = m.unread[n:]
	return n, nil
}

func (m *patcher) patchCommand(command []byte) {
	const beforeNulls = 10           // the command, the statement's id, the cursor's flags and a count
	if command[0] == comChangeUser { // there is only one, who has logged in
		command[0] = mysql.ComResetConnection
	}
	if command[0] != mysql.ComStmtExecute || len(command) < beforeNulls {
		return
	}
	prepared := m.conn.PrepareData[binary.LittleEndian.Uint32(command[1:])]
	if prepared == nil {
		return
	}
	count := int(prepared.ParamsCount)
	types := beforeNulls + (count+7)/8 + 1
	if len(command) < types+2*count || command[types-1] != 1 {
		return
	}
	for i := range count { // Vitess looks for a parameter's sign in the bit where a column has it
		if flags := &command[types+2*i+1]; *flags&0x80 != 0 {
			*flags = byte(querypb.MySqlFlag_UNSIGNED_FLAG)
		}
	}
}

func (m *patcher) Write(p []byte) (int, error) {
	m.response = append(m.response, p...)
	return len(p), nil
}

func (m *patcher) Close() error { return errors.Join(m.flush(), m.Conn.Close()) }

func (m *patcher) flush() error {
	if len(m.response) == 0 {
		return nil
	}
	response := patchResponse(m.response, m.endings)
	m.response, m.endings = nil, nil
	_, err := m.Conn.Write(response)
	return err
}
