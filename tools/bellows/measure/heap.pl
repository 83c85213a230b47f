# heap.pl TEXT OUT: indexes the words of a file, then writes this process's own heap to another.
use strict;

my ($text, $out) = @ARGV;
my (@lines, %places);

open(my $in, '<', $text) or die "$text: $!";
while (my $line = <$in>) {
    push @lines, $line;
    push @{$places{$_}}, $. for $line =~ /\w+/g;
}

open(my $maps, '<', '/proc/self/maps') or die "/proc/self/maps: $!";
my ($start, $end) = map { /^(\w+)-(\w+).*\[heap\]/ ? (hex $1, hex $2) : () } <$maps>;
$end or die 'there is no [heap] in /proc/self/maps';

open(my $dump, '>', $out) or die "$out: $!";
for (my $page = $start; $page < $end; $page += 4096) {
    print $dump unpack('P4096', pack('L', $page));
}
close($dump) or die "$out: $!";
