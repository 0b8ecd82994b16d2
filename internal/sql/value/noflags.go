package value

import _ "github.com/nextkey-go/nextkey/internal/noflags" // whatever imports Vitess imports this package too
