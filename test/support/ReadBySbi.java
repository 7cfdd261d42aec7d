import htsjdk.samtools.*;
import java.nio.file.*;

/** Prints how many records htsjdk finds in a BAM file, split by its .sbi, and in how many splits. */
public class ReadBySbi {
  public static void main(String[] args) throws Exception {
    SBIIndex index = SBIIndex.load(Paths.get(args[0] + ".sbi"));
    long records = 0, splits = 0;
    for (Chunk chunk : index.split(50_000)) {
      try (SamReader reader = SamReaderFactory.makeDefault().validationStringency(ValidationStringency.SILENT).open(Paths.get(args[0]))) {
        for (SAMRecordIterator read = reader.indexing().iterator(new BAMFileSpan(chunk)); read.hasNext(); read.next()) records++;
      }
      splits++;
    }
    System.out.println(records + " " + index.getHeader().getTotalNumberOfRecords() + " " + index.dataFileLength() + " " + (splits > 3));
  }
}
