package wire

import (
	"encoding/binary"
	"io"
	"net"
	"slices"

	"vitess.io/vitess/go/mysql"
	querypb "vitess.io/vitess/go/vt/proto/query"
)

// mender sits between a client and Vitess, and corrects the few packets in which that departs from a server.
type mender struct {
	net.Conn
	conn    *mysql.Conn
	heard   func() // called for each packet
	unread  []byte
	endings []ending // of the statements whose answers are not written yet
}

// ending is what Vitess leaves out of an OK packet: the text "Rows matched", and after a reset the status flags.
type ending struct {
	status uint16
	info   string
}

const (
	headerSize    = 4
	comChangeUser = 0x11
)

func payloadSize(header []byte) int { return int(binary.LittleEndian.Uint32(header) & 0xffffff) }

// Read gives one packet at a time, so the commands before it have been carried out.
func (m *mender) Read(p []byte) (int, error) {
	if len(m.unread) == 0 {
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
			m.mendCommand(packet[headerSize:])
		}
		m.unread = packet
	}
	n := copy(p, m.unread)
	m.unread = m.unread[n:]
	return n, nil
}

func (m *mender) mendCommand(command []byte) {
	const beforeNulls = 10 // the command, the statement's id, the cursor's flags and a count
	m.endings = nil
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

// Write mends the OK packets with which a response starts.
func (m *mender) Write(p []byte) (int, error) {
	var mended []byte
	rest := p
	for _, e := range m.endings {
		if len(rest) <= headerSize || len(rest) < headerSize+payloadSize(rest) || rest[headerSize] != mysql.OKPacket {
			break
		}
		end := headerSize + payloadSize(rest)
		mended, rest = append(mended, e.mend(rest[:end])...), rest[end:]
	}
	m.endings = nil
	_, err := m.Conn.Write(append(mended, rest...))
	return len(p), err
}

func (e ending) mend(packet []byte) []byte {
	const statusAndWarnings = 4
	packet = slices.Clone(packet)
	status := packet[len(packet)-statusAndWarnings:]
	binary.LittleEndian.PutUint16(status, binary.LittleEndian.Uint16(status)|e.status)
	if e.info != "" {
		packet = append(append(packet, byte(len(e.info))), e.info...)
	}
	packet[0] = byte(len(packet) - headerSize) // both are short
	return packet
}
