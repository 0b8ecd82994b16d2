<?php
// Redeems a coupon that has one use left.
// usage: php redeem.php CUSTOMER [--lock]
$db = new PDO(
    sprintf('mysql:host=%s;port=%d;dbname=%s', getenv('MYSQL_HOST'), getenv('MYSQL_TCP_PORT'), getenv('MYSQL_DATABASE')),
    getenv('MYSQL_USER'),
    getenv('MYSQL_PWD'),
);
$lock = in_array('--lock', $argv) ? ' FOR UPDATE' : '';

$db->beginTransaction();
$left = $db->query("SELECT uses_left FROM coupon WHERE code = 'SPRING'$lock")->fetchColumn();
if ($left > 0) {
    $db->exec("UPDATE coupon SET uses_left = uses_left - 1 WHERE code = 'SPRING'");
    $db->prepare('INSERT INTO redemption VALUES (?, ?, ?)')
        ->execute([bin2hex(random_bytes(8)), $argv[1], gmdate('Y-m-d H:i:s')]);
}
$db->commit();
echo $left > 0 ? "redeemed\n" : "used up\n";
