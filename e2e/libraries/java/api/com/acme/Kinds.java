package com.acme;

import com.acme.Model.*;
import com.baomidou.mybatisplus.core.metadata.IPage;
import com.baomidou.mybatisplus.extension.plugins.pagination.Page;
import com.base.*;
import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.*;
import java.io.File;
import java.net.URI;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicLong;
import org.bson.Document;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.springframework.data.domain.Pageable;
import org.springframework.util.MultiValueMap;

/**
 * For each kind of value, `x()` gives a sample, and `x(value)` answers "equal" or says what came instead. `xField` does
 * the same with the sample in a field, where Java reads by other rules.
 */
public interface Kinds {
  class EnumSetField extends Data { public EnumSet<Status> value; }
  EnumSet<Status> enumSet(); String enumSet(EnumSet<Status> value);
  EnumSetField enumSetField(); String enumSetField(EnumSetField value);

  class EmptyEnumSetField extends Data { public EnumSet<Status> value; }
  EnumSet<Status> emptyEnumSet(); String emptyEnumSet(EnumSet<Status> value);
  EmptyEnumSetField emptyEnumSetField(); String emptyEnumSetField(EmptyEnumSetField value);

  class EnumSetAsSetField extends Data { public Set<Status> value; }
  Set<Status> enumSetAsSet(); String enumSetAsSet(Set<Status> value);
  EnumSetAsSetField enumSetAsSetField(); String enumSetAsSetField(EnumSetAsSetField value);

  class EnumMapField extends Data { public EnumMap<Status, String> value; }
  EnumMap<Status, String> enumMap(); String enumMap(EnumMap<Status, String> value);
  EnumMapField enumMapField(); String enumMapField(EnumMapField value);

  class BitSetField extends Data { public BitSet value; }
  BitSet bitSet(); String bitSet(BitSet value);
  BitSetField bitSetField(); String bitSetField(BitSetField value);

  class ObjectIdField extends Data { public ObjectId value; }
  ObjectId objectId(); String objectId(ObjectId value);
  ObjectIdField objectIdField(); String objectIdField(ObjectIdField value);

  class Decimal128Field extends Data { public Decimal128 value; }
  Decimal128 decimal128(); String decimal128(Decimal128 value);
  Decimal128Field decimal128Field(); String decimal128Field(Decimal128Field value);

  class DocumentField extends Data { public Document value; }
  Document document(); String document(Document value);
  DocumentField documentField(); String documentField(DocumentField value);

  class TicketField extends Data { public Ticket value; }
  Ticket ticket(); String ticket(Ticket value);
  TicketField ticketField(); String ticketField(TicketField value);

  class JodaDateTimeField extends Data { public org.joda.time.DateTime value; }
  org.joda.time.DateTime jodaDateTime(); String jodaDateTime(org.joda.time.DateTime value);
  JodaDateTimeField jodaDateTimeField(); String jodaDateTimeField(JodaDateTimeField value);

  class JodaDateField extends Data { public org.joda.time.LocalDate value; }
  org.joda.time.LocalDate jodaDate(); String jodaDate(org.joda.time.LocalDate value);
  JodaDateField jodaDateField(); String jodaDateField(JodaDateField value);

  class JodaDurationField extends Data { public org.joda.time.Duration value; }
  org.joda.time.Duration jodaDuration(); String jodaDuration(org.joda.time.Duration value);
  JodaDurationField jodaDurationField(); String jodaDurationField(JodaDurationField value);

  class GuavaListField extends Data { public List<String> value; }
  List<String> guavaList(); String guavaList(List<String> value);
  GuavaListField guavaListField(); String guavaListField(GuavaListField value);

  class GuavaEmptyListField extends Data { public List<String> value; }
  List<String> guavaEmptyList(); String guavaEmptyList(List<String> value);
  GuavaEmptyListField guavaEmptyListField(); String guavaEmptyListField(GuavaEmptyListField value);

  class GuavaSetField extends Data { public Set<Long> value; }
  Set<Long> guavaSet(); String guavaSet(Set<Long> value);
  GuavaSetField guavaSetField(); String guavaSetField(GuavaSetField value);

  class GuavaSortedSetField extends Data { public SortedSet<String> value; }
  SortedSet<String> guavaSortedSet(); String guavaSortedSet(SortedSet<String> value);
  GuavaSortedSetField guavaSortedSetField(); String guavaSortedSetField(GuavaSortedSetField value);

  class GuavaEnumSetField extends Data { public Set<Status> value; }
  Set<Status> guavaEnumSet(); String guavaEnumSet(Set<Status> value);
  GuavaEnumSetField guavaEnumSetField(); String guavaEnumSetField(GuavaEnumSetField value);

  class GuavaMapField extends Data { public Map<String, Long> value; }
  Map<String, Long> guavaMap(); String guavaMap(Map<String, Long> value);
  GuavaMapField guavaMapField(); String guavaMapField(GuavaMapField value);

  class GuavaBiMapField extends Data { public Map<Long, String> value; }
  Map<Long, String> guavaBiMap(); String guavaBiMap(Map<Long, String> value);
  GuavaBiMapField guavaBiMapField(); String guavaBiMapField(GuavaBiMapField value);

  class GuavaSortedMapField extends Data { public Map<String, String> value; }
  Map<String, String> guavaSortedMap(); String guavaSortedMap(Map<String, String> value);
  GuavaSortedMapField guavaSortedMapField(); String guavaSortedMapField(GuavaSortedMapField value);

  class GuavaEnumMapField extends Data { public Map<Status, String> value; }
  Map<Status, String> guavaEnumMap(); String guavaEnumMap(Map<Status, String> value);
  GuavaEnumMapField guavaEnumMapField(); String guavaEnumMapField(GuavaEnumMapField value);

  class GuavaKeysField extends Data { public Set<String> value; }
  Set<String> guavaKeys(); String guavaKeys(Set<String> value);
  GuavaKeysField guavaKeysField(); String guavaKeysField(GuavaKeysField value);

  class GuavaValuesField extends Data { public List<Long> value; }
  List<Long> guavaValues(); String guavaValues(List<Long> value);
  GuavaValuesField guavaValuesField(); String guavaValuesField(GuavaValuesField value);

  class GuavaAsListField extends Data { public List<String> value; }
  List<String> guavaAsList(); String guavaAsList(List<String> value);
  GuavaAsListField guavaAsListField(); String guavaAsListField(GuavaAsListField value);

  class GuavaDeclaredListField extends Data { public ImmutableList<String> value; }
  ImmutableList<String> guavaDeclaredList(); String guavaDeclaredList(ImmutableList<String> value);
  GuavaDeclaredListField guavaDeclaredListField(); String guavaDeclaredListField(GuavaDeclaredListField value);

  class GuavaDeclaredMapField extends Data { public ImmutableMap<String, Long> value; }
  ImmutableMap<String, Long> guavaDeclaredMap(); String guavaDeclaredMap(ImmutableMap<String, Long> value);
  GuavaDeclaredMapField guavaDeclaredMapField(); String guavaDeclaredMapField(GuavaDeclaredMapField value);

  class GuavaRangeField extends Data { public Range<Integer> value; }
  Range<Integer> guavaRange(); String guavaRange(Range<Integer> value);
  GuavaRangeField guavaRangeField(); String guavaRangeField(GuavaRangeField value);

  class GuavaOptionalField extends Data { public com.google.common.base.Optional<String> value; }
  com.google.common.base.Optional<String> guavaOptional(); String guavaOptional(com.google.common.base.Optional<String> value);
  GuavaOptionalField guavaOptionalField(); String guavaOptionalField(GuavaOptionalField value);

  class GuavaMultisetField extends Data { public Multiset<String> value; }
  Multiset<String> guavaMultiset(); String guavaMultiset(Multiset<String> value);
  GuavaMultisetField guavaMultisetField(); String guavaMultisetField(GuavaMultisetField value);

  class MybatisPageField extends Data { public Page<User> value; }
  Page<User> mybatisPage(); String mybatisPage(Page<User> value);
  MybatisPageField mybatisPageField(); String mybatisPageField(MybatisPageField value);

  class MybatisIPageField extends Data { public IPage<User> value; }
  IPage<User> mybatisIPage(); String mybatisIPage(IPage<User> value);
  MybatisIPageField mybatisIPageField(); String mybatisIPageField(MybatisIPageField value);

  class SpringPageField extends Data { public org.springframework.data.domain.Page<User> value; }
  org.springframework.data.domain.Page<User> springPage(); String springPage(org.springframework.data.domain.Page<User> value);
  SpringPageField springPageField(); String springPageField(SpringPageField value);

  class SpringPageableField extends Data { public Pageable value; }
  Pageable springPageable(); String springPageable(Pageable value);
  SpringPageableField springPageableField(); String springPageableField(SpringPageableField value);

  class SpringMultiMapField extends Data { public MultiValueMap<String, String> value; }
  MultiValueMap<String, String> springMultiMap(); String springMultiMap(MultiValueMap<String, String> value);
  SpringMultiMapField springMultiMapField(); String springMultiMapField(SpringMultiMapField value);

  class JacksonNodeField extends Data { public JsonNode value; }
  JsonNode jacksonNode(); String jacksonNode(JsonNode value);
  JacksonNodeField jacksonNodeField(); String jacksonNodeField(JacksonNodeField value);

  class KotlinPairField extends Data { public kotlin.Pair<String, Long> value; }
  kotlin.Pair<String, Long> kotlinPair(); String kotlinPair(kotlin.Pair<String, Long> value);
  KotlinPairField kotlinPairField(); String kotlinPairField(KotlinPairField value);

  class KotlinEmptyListField extends Data { public List<String> value; }
  List<String> kotlinEmptyList(); String kotlinEmptyList(List<String> value);
  KotlinEmptyListField kotlinEmptyListField(); String kotlinEmptyListField(KotlinEmptyListField value);

  class KotlinBuiltListField extends Data { public List<String> value; }
  List<String> kotlinBuiltList(); String kotlinBuiltList(List<String> value);
  KotlinBuiltListField kotlinBuiltListField(); String kotlinBuiltListField(KotlinBuiltListField value);

  class KotlinBuiltMapField extends Data { public Map<String, String> value; }
  Map<String, String> kotlinBuiltMap(); String kotlinBuiltMap(Map<String, String> value);
  KotlinBuiltMapField kotlinBuiltMapField(); String kotlinBuiltMapField(KotlinBuiltMapField value);

  class KotlinRegexField extends Data { public kotlin.text.Regex value; }
  kotlin.text.Regex kotlinRegex(); String kotlinRegex(kotlin.text.Regex value);
  KotlinRegexField kotlinRegexField(); String kotlinRegexField(KotlinRegexField value);

  class CommonsPairField extends Data { public org.apache.commons.lang3.tuple.Pair<String, Long> value; }
  org.apache.commons.lang3.tuple.Pair<String, Long> commonsPair(); String commonsPair(org.apache.commons.lang3.tuple.Pair<String, Long> value);
  CommonsPairField commonsPairField(); String commonsPairField(CommonsPairField value);

  class CurrencyField extends Data { public Currency value; }
  Currency currency(); String currency(Currency value);
  CurrencyField currencyField(); String currencyField(CurrencyField value);

  class UriField extends Data { public URI value; }
  URI uri(); String uri(URI value);
  UriField uriField(); String uriField(UriField value);

  class FileField extends Data { public File value; }
  File file(); String file(File value);
  FileField fileField(); String fileField(FileField value);

  class AtomicField extends Data { public AtomicLong value; }
  AtomicLong atomic(); String atomic(AtomicLong value);
  AtomicField atomicField(); String atomicField(AtomicField value);

  class EntryField extends Data { public Map.Entry<String, Long> value; }
  Map.Entry<String, Long> entry(); String entry(Map.Entry<String, Long> value);
  EntryField entryField(); String entryField(EntryField value);

  class TimeZoneField extends Data { public TimeZone value; }
  TimeZone timeZone(); String timeZone(TimeZone value);
  TimeZoneField timeZoneField(); String timeZoneField(TimeZoneField value);

  class SortedSetsField extends Data { public List<SortedSet<String>> value; }
  List<SortedSet<String>> sortedSets(); String sortedSets(List<SortedSet<String>> value);
  SortedSetsField sortedSetsField(); String sortedSetsField(SortedSetsField value);

  class TreeMapsField extends Data { public List<TreeMap<String, String>> value; }
  List<TreeMap<String, String>> treeMaps(); String treeMaps(List<TreeMap<String, String>> value);
  TreeMapsField treeMapsField(); String treeMapsField(TreeMapsField value);

  class LinkedListsField extends Data { public Map<String, LinkedList<String>> value; }
  Map<String, LinkedList<String>> linkedLists(); String linkedLists(Map<String, LinkedList<String>> value);
  LinkedListsField linkedListsField(); String linkedListsField(LinkedListsField value);

  class BlockingQueueField extends Data { public BlockingQueue<String> value; }
  BlockingQueue<String> blockingQueue(); String blockingQueue(BlockingQueue<String> value);
  BlockingQueueField blockingQueueField(); String blockingQueueField(BlockingQueueField value);

  class NavigableMapField extends Data { public NavigableMap<String, String> value; }
  NavigableMap<String, String> navigableMap(); String navigableMap(NavigableMap<String, String> value);
  NavigableMapField navigableMapField(); String navigableMapField(NavigableMapField value);

  class TagListsField extends Data { public List<Tags> value; }
  List<Tags> tagLists(); String tagLists(List<Tags> value);
  TagListsField tagListsField(); String tagListsField(TagListsField value);

  class CodeField extends Data { public Code value; }
  Code code(); String code(Code value);
  CodeField codeField(); String codeField(CodeField value);

  class MoneyField extends Data { public Money value; }
  Money money(); String money(Money value);
  MoneyField moneyField(); String moneyField(MoneyField value);

  class InvoiceField extends Data { public Invoice value; }
  Invoice invoice(); String invoice(Invoice value);
  InvoiceField invoiceField(); String invoiceField(InvoiceField value);

  class SkuField extends Data { public Sku value; }
  Sku sku(); String sku(Sku value);
  SkuField skuField(); String skuField(SkuField value);

  class DeepField extends Data { public Deep value; }
  Deep deep(); String deep(Deep value);
  DeepField deepField(); String deepField(DeepField value);

  class RequestField extends Data { public Request<User> value; }
  Request<User> request(); String request(Request<User> value);
  RequestField requestField(); String requestField(RequestField value);

  class AttributesField extends Data { public Map<String, Object> value; }
  Map<String, Object> attributes(); String attributes(Map<String, Object> value);
  AttributesField attributesField(); String attributesField(AttributesField value);

  class AnonymousAnimalField extends Data { public Animal value; }
  Animal anonymousAnimal(); String anonymousAnimal(Animal value);
  AnonymousAnimalField anonymousAnimalField(); String anonymousAnimalField(AnonymousAnimalField value);

  class PrivateDogField extends Data { public Animal value; }
  Animal privateDog(); String privateDog(Animal value);
  PrivateDogField privateDogField(); String privateDogField(PrivateDogField value);

  class PrivateUserField extends Data { public User value; }
  User privateUser(); String privateUser(User value);
  PrivateUserField privateUserField(); String privateUserField(PrivateUserField value);

  class ErasedPairField extends Data { public Pair<Integer, Integer> value; }
  Pair<Integer, Integer> erasedPair(); String erasedPair(Pair<Integer, Integer> value);
  ErasedPairField erasedPairField(); String erasedPairField(ErasedPairField value);

  class ErasedRowsField extends Data { public List<Map<String, String>> value; }
  List<Map<String, String>> erasedRows(); String erasedRows(List<Map<String, String>> value);
  ErasedRowsField erasedRowsField(); String erasedRowsField(ErasedRowsField value);
}
